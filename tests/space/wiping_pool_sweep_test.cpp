#include "support/fixtures.hpp"
#include "support/sweep.hpp"

using namespace strata;

namespace {

/// An interrupt takes a block, which may be the one that is on its way back, and writes to it.
template <class Lock>
test::SweepReport sweep_wiping_pool() {
    static WipingPool<size_t, Lock>* pool;
    static void *first, *second, *taken;
    test::PlainHeap heap;
    alignas(WipingPool<size_t, Lock>) static unsigned char place[sizeof *pool];
    static SpaceSource* source;
    alignas(SpaceSource) static unsigned char owner_place[sizeof(SpaceSource)];
    static test::PlainHeap* below;
    below = &heap;
    return test::sweep(
        [] {
            new (detail::Place{below}) test::PlainHeap;
            below->add_region(test::scratch_bytes, 512);
            source = new (detail::Place{owner_place}) SpaceSource{"owner", *below};
            pool = new (detail::Place{place}) WipingPool<size_t, Lock>{*source, {.count = 2}};
            first = pool->get();
            second = pool->get();
            pool->put(second);
        },
        [] { pool->put(first); }, [] { detail::store(taken = pool->get(), size_t{7}); },
        [] {
            const void* other = pool->get();
            return detail::load<size_t>(taken) == 7 && other == (taken == first ? second : first) &&
                   pool->available() == 0;
        },
        {.stop_at_failure = true});
}

}  // namespace

TEST_CASE("a wiping pool's put can be interrupted anywhere") {
    CHECK(sweep_wiping_pool<InterruptLock>().failures == 0);
    CHECK(sweep_wiping_pool<test::MissingLock>().failures != 0);
}
