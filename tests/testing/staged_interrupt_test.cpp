#include "support/test.hpp"

#include <strata/testing/staged_interrupt.hpp>

using namespace strata;

TEST_CASE("a staged interrupt comes on either side of the mask, and never under it") {
    for (size_t skip = 0; skip < 3; ++skip) {
        int stage = 0, seen = -1;
        const testing::StagedInterrupt interrupt{
            skip, [&] { seen = HostLock::in_interrupt() ? stage : -2; }};
        const LockState outer = HostLock::acquire();
        stage = 1;
        HostLock::release(HostLock::acquire());
        stage = 2;
        HostLock::release(outer);
        CHECK(interrupt.fired() == (skip < 2));
        CHECK(seen == (skip == 0 ? 0 : skip == 1 ? 2 : -1));
    }
}
