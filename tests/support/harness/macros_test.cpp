#include "support/test.hpp"

namespace {

unsigned sizes_seen = 0;

struct Status {
    explicit operator bool() const { return true; }
};

}  // namespace

TEST_CASE("an assertion evaluates its expression once") {
    int calls = 0;
    CHECK(++calls == 1);
    CHECK_FALSE(++calls == 0);
    REQUIRE(++calls == 3);
    CHECK(calls == 3);
}

TEST_CASE("an assertion takes whatever tests true") {
    CHECK(Status{});
    REQUIRE(Status{});
}

TEST_CASE_TEMPLATE("a template case runs for each type", T, uint8_t, uint16_t, uint64_t) {
    sizes_seen += static_cast<unsigned>(sizeof(T));
}

TEST_CASE("cases run in the order of the file") { CHECK(sizes_seen == 11); }
