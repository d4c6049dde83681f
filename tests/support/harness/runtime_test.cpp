#include "support/test.hpp"

#include <errno.h>
#include <stdlib.h>

namespace {

volatile int initialised = 42;
volatile int constructed = initialised + 1;

}  // namespace

TEST_CASE("variables are initialised and constructors have run") {
    CHECK(initialised == 42);
    CHECK(constructed == 43);
}

TEST_CASE("the C library has its errno") {
    errno = 0;
    CHECK(strtol("99999999999999999999999", nullptr, 10) > 0);
    CHECK(errno == ERANGE);
}

TEST_CASE("spare RAM has the promised size, and holds data at both ends") {
    const board::Region spare = board::spare_ram();
    REQUIRE(spare.size == size_t{SPARE_MIB} << 20);
    if (spare.size == 0) return;

    auto* bytes = static_cast<volatile unsigned char*>(spare.base);
    bytes[0] = 1;
    bytes[spare.size - 1] = 2;
    CHECK(bytes[0] == 1);
    CHECK(bytes[spare.size - 1] == 2);
#ifdef SPARE_RAM_AT_TOP
    CHECK(reinterpret_cast<uintptr_t>(spare.base) + (spare.size - 1) == UINTPTR_MAX);
#endif
}
