// A program that leaves strata.hpp out, and relies on what one header brings with it.
#include "check.h"

#include <strata/layers/checked_heap.hpp>
#include <strata/platform/static_arena.hpp>

constinit strata::CheckedHeap<
    strata::RealtimeHeap<strata::StaticArena<4096>, strata::HeapOptions{}>>
    heap;

static void* first_block() { return heap.allocate(100); }

#include <strata/cores/core_pool.hpp>

constinit strata::SpaceSource owner{"owner", heap};

int main() {
    strata::Pool<int> pool{owner, strata::PoolOptions{.count = 2}};
    CHECK(first_block() != nullptr && pool.available() == 2 && strata::lost_trace_records() == 0);
    return passed();
}
