// The code of docs/checks.md.
#include "support/fixtures.hpp"

#include <string>

namespace {

std::string console;
void uart_write(const char* text) { console += text; }

using Debug = strata::DebugHeap<strata::RealtimeHeap<strata::StaticArena<32 * 1024>>>;
constinit strata::LockedHeap<strata::InterruptLock, Debug> debugged;
strata::SpaceSource net{"net", debugged};

void list_leaks() {
    debugged.with_lock([](const Debug& debug) { strata::print(debug, uart_write); });
}

using Main = strata::RealtimeHeap<strata::StaticArena<8 * 1024>>;
constinit strata::WipingHeap<strata::LockedHeap<strata::InterruptLock, Main>> wiped;

constinit strata::LockedHeap<strata::InterruptLock, strata::PatrolledHeap<Main>> patrolled;
unsigned sound_rounds = 0;

void idle_hook() {
    if (patrolled.patrol() == strata::Patrol::sound) ++sound_rounds;
}

struct Frame : strata::Allocated {
    unsigned length = 0;
};

struct WatchingLock {
    static constexpr strata::LockFacts facts = strata::InterruptLock::facts;

    [[gnu::no_sanitize_address]] static strata::LockState acquire() { return seen = *watched; }
    [[gnu::no_sanitize_address]] static void release(strata::LockState before) {
        changed_while_held |= *watched != before;
    }

    static inline unsigned char seen = 0;
    static inline const unsigned char* watched = &seen;
    static inline bool changed_while_held = false;
};

}  // namespace

TEST_CASE("leaks are listed") {
    void* block = net.allocate(24);
    list_leaks();
    CHECK(
        console.starts_with("strata: 1 block not freed, owner \"net\", 32 bytes, allocated from"));
    net.deallocate(block);
}

TEST_CASE("layers go over pools and owners") {
    strata::DebugPool<Frame> rx{net, {.count = 8, .buffer = 1536}};
    strata::HeapSource<strata::WipingHeap<strata::Borrowed<strata::SpaceSource>>> keys{net};

    Frame* frame = new (rx) Frame;
    Frame* key = new (keys, strata::Buffer{32}) Frame;
    CHECK((strata::buffer_of(frame).size() == 1536 && strata::buffer_of(key).size() == 32));
    delete frame;
    delete key;
}

TEST_CASE("wiping above a lock is done with the lock released") {
    static_assert(decltype(wiped)::facts.interrupt_safe);
    strata::WipingHeap<strata::LockedHeap<WatchingLock, Main>> heap;
    auto* block = static_cast<unsigned char*>(heap.allocate(200));
    block[100] = 1;
    WatchingLock::watched = &block[100];
    heap.deallocate(block);
    CHECK((WatchingLock::seen == 0 && !WatchingLock::changed_while_held));
}

TEST_CASE("the idle hook finishes rounds") {
    for (int call = 0; call < 100; ++call) idle_hook();
    CHECK(sound_rounds > 0);
}
