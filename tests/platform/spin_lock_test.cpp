#include "cores.hpp"
#include "support/fixtures.hpp"

using namespace strata;

namespace {

constexpr unsigned rounds = 200;

constinit SpinLock lock;
volatile unsigned total;
unsigned by_ticks[board::max_cores];

void add_slowly() {
    const detail::Guard guard{lock};
    const unsigned before = total;
    for (int i = 0; i < 50; ++i) (void)+total;
    total = before + 1;
}

}  // namespace

TEST_CASE("four cores and their interrupts lose no update") {
    board::run_on_cores(4, [](unsigned) {
        board::start_ticks(500, [] { add_slowly(), ++by_ticks[CoreNumber::current()]; });
        for (unsigned i = 0; i < rounds; ++i) add_slowly();
        board::wait_for_interrupt();
    });
    unsigned expected = 4 * rounds;
    for (const unsigned ticks : by_ticks) {
        CHECK(ticks > 0);
        expected += ticks;
    }
    CHECK(total == expected);
}
