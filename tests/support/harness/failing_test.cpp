// Tests that must fail, each in its own way. The command line picks one by name.
#include "support/test.hpp"

#ifndef ON_HOST
#include "support/sweep.hpp"
#endif

namespace {

volatile int one = 1;

[[gnu::noinline]] int recurse(int depth) {
    volatile char frame[64] = {};
    return one == 1 ? recurse(depth + 1) + frame[depth % 64] : 0;
}

}  // namespace

TEST_CASE("check") {
    CHECK(one == 2);
    board::write("carried on\n");
}

TEST_CASE("check_false") { CHECK_FALSE(one == 1); }

TEST_CASE("require") {
    REQUIRE(one == 2);
    board::write("carried on\n");
}

TEST_CASE("trap") { __builtin_trap(); }

TEST_CASE("bad_address") { *reinterpret_cast<volatile int*>(0x0f000000) = 1; }

TEST_CASE("stack_overflow") { CHECK(recurse(0) == 0); }

TEST_CASE("hang") {
    board::write("spinning\n");
    while (one == 1) {
    }
}

#ifdef ON_HOST

TEST_CASE("undefined_behaviour") { CHECK(__INT_MAX__ + one != 0); }

#else

TEST_CASE("sweep_left_masked") {
    test::sweep([] {}, board::mask_interrupts, [] {}, [] { return true; });
}

TEST_CASE("sweep_changing_path") {
    int runs = 0;
    const auto long_then_short = [&] {
        for (int turns = runs < 100 ? 100 : 0; turns > 0; turns -= one) {
        }
    };
    test::sweep([&] { ++runs; }, long_then_short, [] {}, [] { return true; });
}

#endif
