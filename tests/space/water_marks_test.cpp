#include "support/threads.hpp"

using namespace strata;
using test::Job;

TEST_CASE("water marks are crossed once each way") {
    static constinit PoolStorage<Job, PoolOptions{.count = 5, .buffer = 24}> storage;
    WaitingPool<Job> pool{storage};
    test::Pressure pressure;
    CHECK(pool.set_water_marks(pressure.marks(3, 3)).error() == Error::too_small);
    CHECK(pool.set_water_marks(pressure.marks(1, 6)).error() == Error::too_large);
    REQUIRE(pool.set_water_marks(pressure.marks(1, 4)));

    Job* jobs[5];
    for (size_t i = 0; i < 5; ++i) {
        jobs[i] = new (pool) Job;
        CHECK((buffer_of(jobs[i]).size() == 24 && pressure.scarce == (i >= 3)));
    }
    CHECK((new (pool) Job == nullptr&& pool.refused() == 1 && pool.low_water() == 0));
    for (size_t i = 0; i < 5; ++i) {
        test::in_interrupt([&] { delete jobs[i]; });
        CHECK(pressure.scarce == (i < 3));
    }
    CHECK((pressure.calls == 2 && pool.available() == 5));
}

TEST_CASE("a new water-mark handler starts from plenty, and the same one from what it last heard") {
    static constinit PoolStorage<Job, PoolOptions{.count = 4}> storage;
    WaitingPool<Job> pool{storage};
    test::Pressure first, second, third;
    REQUIRE(pool.set_water_marks(first.marks(2, 4)));
    const Owned<Job> held[] = {Owned<Job>{new (pool) Job}, Owned<Job>{new (pool) Job}};
    REQUIRE(pool.set_water_marks(second.marks(2, 4)));
    CHECK((second.scarce && second.calls == 1));

    REQUIRE(pool.set_water_marks(third.marks(1, 3)));
    CHECK(third.calls == 0);
    REQUIRE(pool.set_water_marks(third.marks(2, 3)));
    REQUIRE(pool.set_water_marks(third.marks(2, 4)));
    CHECK((third.scarce && third.calls == 1));
    REQUIRE(pool.set_water_marks(third.marks(0, 2)));
    CHECK((!third.scarce && third.calls == 2 && first.calls == 1));
}
