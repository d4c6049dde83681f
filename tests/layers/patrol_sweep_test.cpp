#include "support/fixtures.hpp"
#include "support/sweep.hpp"

using namespace strata;

namespace {

/// An interrupt frees the block that the patrol stands on, and fills the place with another.
template <class Lock>
test::SweepReport sweep_patrol() {
    using Heap = LockedHeap<Lock, PatrolledHeap<test::PlainHeap>>;
    alignas(Heap) static unsigned char place[sizeof(Heap)];
    static Heap* heap;
    static void* blocks[4];
    static test::FaultLog* faults;
    test::FaultLog log;
    faults = &log;
    return test::sweep(
        [] {
            heap = new (detail::Place{place}) Heap;
            heap->add_region(test::scratch_bytes, 512);
            for (void*& block : blocks) block = heap->allocate(20);
            size_t steps = 0;
            while (heap->patrol() == Patrol::under_way) ++steps;
            for (; steps > 2; --steps) heap->patrol();
        },
        [] { heap->patrol(); },
        [] {
            for (void* block : blocks) heap->deallocate(block);
            __builtin_memset(heap->allocate(200), 0xFF, 200);
        },
        [] {
            while (heap->patrol() == Patrol::under_way) continue;
            return faults->count() == 0;
        },
        {.stop_at_failure = true});
}

}  // namespace

TEST_CASE("a patrol's step can be interrupted anywhere") {
    CHECK(sweep_patrol<InterruptLock>().failures == 0);
#ifdef __OPTIMIZE__  // Unoptimised, its first damage is a wild read, which ends the program.
    CHECK(sweep_patrol<test::MissingLock>().failures != 0);
#endif
}
