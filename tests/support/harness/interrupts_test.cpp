#include "support/test.hpp"

namespace {

volatile unsigned calls;

void count() { calls = calls + 1; }

void check_software_interrupt() {
    calls = 0;
    board::raise_interrupt(count);
    CHECK(calls == 1);

    board::mask_interrupts();
    board::raise_interrupt(count);
    CHECK(calls == 1);
    board::unmask_interrupts();
    CHECK(calls == 2);
}

}  // namespace

TEST_CASE("a software interrupt runs at once, or at the unmask") { check_software_interrupt(); }

TEST_CASE("the timer fires once") {
    calls = 0;
    board::interrupt_after(0, count);
    for (unsigned i = 0; i < 1000; ++i) REQUIRE(calls == 1);
}

#ifdef TEST_SUPERVISOR_MODE

TEST_CASE("supervisor mode has a software interrupt, and gives machine mode back") {
    board::run_in_supervisor_mode(check_software_interrupt);
    check_software_interrupt();
}

#else

TEST_CASE("pending external interrupts run in order of priority") {
    calls = 0;
    const auto lax = [] { calls = calls * 10 + 1; };
    const auto urgent = [] { calls = calls * 10 + 2; };
    board::attach_interrupt(24, lax, 0x80);
    board::attach_interrupt(25, urgent, 0x40);

    board::mask_interrupts();
    board::pend_interrupt(24);
    board::pend_interrupt(25);
    board::unmask_interrupts();
    CHECK(calls == 21);
}

#endif
