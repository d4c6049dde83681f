// A program in C++ that puts malloc and new on a heap of its own, and keeps each thread's owner
// itself.
#include "../programs/check.h"

#include <new>

#define STRATA_REPLACES_THREAD_OWNER
#include <strata/adapters/libc.hpp>
#include <strata/strata.hpp>

using Heap = strata::RealtimeHeap<strata::LinkerArena>;
constinit strata::LockedHeap<strata::InterruptLock, strata::StatsHeap<Heap>> heap;
constinit strata::LastingOwner system_memory{"system", heap};
STRATA_LIBC_HEAP(system_memory.owner);

static void* owner_of_thread;
void* strata_thread_owner() { return owner_of_thread; }
void strata_set_thread_owner(void* owner) { owner_of_thread = owner; }

struct alignas(64) Descriptor {
    char bytes[64];
};

static bool handler_has_run = false;
static void give_up() {
    handler_has_run = true;
    std::set_new_handler(nullptr);
}

int main() {
    Descriptor* volatile aligned = new Descriptor;
    CHECK(reinterpret_cast<uintptr_t>(aligned) % 64 == 0);
    delete aligned;
    std::set_new_handler(give_up);
    char* volatile refused = new (std::nothrow) char[8 << 20];
    CHECK(refused == nullptr && handler_has_run);

    CHECK(heap.capacity() > 100000);
    strata::SpaceSource parser{"parser", system_memory.owner};
    const strata::ScopedOwner scope{parser};
    int* volatile numbers = new int[100];
    CHECK(owner_of_thread == &parser && parser.used() >= 400 && heap.statistics().used >= 400);
    delete[] numbers;
    CHECK(parser.used() == 0);
    return passed();
}
