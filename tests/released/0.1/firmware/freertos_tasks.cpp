// A program in C++ on strata::freertos, which also serves malloc. It runs before the scheduler
// would start.
#include "../programs/check.h"

#include <strata/adapters/freertos.hpp>
#include <strata/strata.hpp>

namespace user {

using namespace strata;
using namespace strata::freertos;

constinit LockedHeap<CriticalLock, RealtimeHeap<StaticArena<4096>>> quick;
constinit LockedHeap<MutexLock, LeaHeap<StaticArena<4096>>> slow;
constinit SpaceSource messages{"messages", quick};

struct Message final : TaskCached<Message, messages> {
    char text[40];
};

struct Frame : Allocated {};

// For portCLEAN_UP_TCB. No task is ever deleted here.
void (*volatile clean_up)(void* task) = strata_freertos_clean_up;

static int run() {
    CHECK(slow.allocate(100) != nullptr && clean_up != nullptr);

    SpaceSource net{"net", root(), {.limit = 2048}};
    set_owner(nullptr, &net);
    void* volatile block = malloc(100);
    CHECK(owner_of(nullptr) == &net && net.used() >= 100);
    free(block);
    set_owner(nullptr, nullptr);

    TaskCache<Message> cache{{.keep = 2}};
    const Message* message = new Message;
    CHECK(&Message::cache_owner() == &messages && messages.used() >= sizeof(Message));
    delete message;
    cache.trim();
    CHECK(cache.idle() == 0 && messages.used() == 0);

    WaitingPool<Frame, Signal, CriticalLock> frames{net, {.count = 1}};
    const Owned<Frame> frame{new (frames.within(TickType_t{10})) Frame};
    CHECK(frame && frames.get(TickType_t{10}) == nullptr);
    return passed();
}

}  // namespace user

int main() { return user::run(); }
