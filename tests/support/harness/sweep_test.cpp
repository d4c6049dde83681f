#include "support/sweep.hpp"

#include "nops.hpp"
#include "support/test.hpp"

namespace {

void nothing() {}
bool always() { return true; }

volatile unsigned counter;

void increment() { counter = counter + 1; }

void increment_masked() {
    board::mask_interrupts();
    increment();
    board::unmask_interrupts();
}

test::SweepReport sweep_counter(void (*operation)(), test::SweepOptions options = {}) {
    return test::sweep([] { counter = 0; }, operation, increment, [] { return counter == 2; },
                       options);
}

void check_sled() {
    constexpr unsigned length = 500;
    const auto start = reinterpret_cast<uintptr_t>(&board::nops<length>) & ~uintptr_t{1};

    // Room for the prologue that an unoptimised build puts before the sled.
    uint8_t hits[length + 16] = {};
    const auto record = [&] {
        const uintptr_t index = (board::interrupted_pc() - start) / 2;
        if (index < sizeof hits) ++hits[index];
    };
    const auto report = test::sweep(nothing, board::nops<length>, record, always);
    report.print("sled");

    unsigned longest_run = 0, run = 0;
    for (const uint8_t count : hits) {
        run = count == 1 ? run + 1 : 0;
        longest_run = run > longest_run ? run : longest_run;
    }
    CHECK(longest_run > length);

    const auto shortest = test::sweep(nothing, board::nops<1>, nothing, always);
    CHECK(report.instructions == shortest.instructions + length - 1);
    CHECK(report.boundaries == report.instructions + 1);
    CHECK(report.failures == 0);
}

void check_counters() {
    const auto racy = sweep_counter(increment);
    racy.print("racy counter");
    CHECK(racy.failures >= 2);  // after the load, and after the addition
    CHECK(racy.boundaries == racy.instructions + 1);

    const auto masked = sweep_counter(increment_masked);
    masked.print("masked counter");
    CHECK(masked.failures == 0);
    CHECK(masked.boundaries + 3 <= masked.instructions + 1);  // load, addition and store
}

}  // namespace

TEST_CASE("each boundary of a sled is hit once") { check_sled(); }

TEST_CASE("a racy counter is caught, and a masked one is not") { check_counters(); }

TEST_CASE("no boundary is missed among branches, loads and conditional instructions") {
    const auto collatz = [] {
        while (counter != 1) {
            const unsigned value = counter;
            counter = value % 2 == 0 ? value / 2 : 3 * value + 1;
        }
    };
    const auto report = test::sweep([] { counter = 27; }, collatz, nothing, always);
    CHECK(report.instructions > 111 * 4);
    CHECK(report.boundaries == report.instructions + 1);
}

TEST_CASE("a sweep can stop at its first failure") {
    const auto whole = sweep_counter(increment);
    const auto stopped = sweep_counter(increment, {.stop_at_failure = true});
    CHECK(stopped.failures == 1);
    CHECK(stopped.runs < whole.runs);
    CHECK(stopped.first_failed_pc == whole.first_failed_pc);
    CHECK(stopped.first_failed_pc == board::interrupted_pc());
}

TEST_CASE("the timer still moves at each step near its longest delay") {
    uintptr_t previous_pc = 0;
    for (unsigned delay = 499'970; delay <= 500'000; ++delay) {
        counter = 0;
        board::interrupt_after(delay, increment);
        while (counter == 0) {
        }
        CHECK(board::interrupted_pc() != previous_pc);
        previous_pc = board::interrupted_pc();
    }
}

#ifdef TEST_SUPERVISOR_MODE
TEST_CASE("the sweep works in supervisor mode") {
    board::run_in_supervisor_mode(check_sled);
    board::run_in_supervisor_mode(check_counters);
}
#endif
