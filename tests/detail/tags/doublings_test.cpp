#include "support/test.hpp"

#include <strata/detail/tags/doublings.hpp>

using namespace strata;

TEST_CASE("the tables for cores that cannot count zeros hold logarithms") {
    const detail::ByteLogarithms table;
    for (size_t n = 1; n < 256; ++n) {
        CHECK((n >> table.of[n] == 1));
        CHECK(detail::doublings<128>(n * 128 * 256) == table.of[n] + 8U);
    }
}
