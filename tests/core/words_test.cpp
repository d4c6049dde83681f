// What the library says of itself: facts, errors and faults.
#include "support/fixtures.hpp"

using namespace strata;

namespace {

template <class Enum>
bool each_has_its_own_words(const char* unknown) {
    const auto same = [](const char* a, const char* b) { return __builtin_strcmp(a, b) == 0; };
    unsigned known = 0;
    for (; !same(describe(static_cast<Enum>(known)), unknown); ++known) {
        for (unsigned earlier = 0; earlier < known; ++earlier) {
            if (same(describe(static_cast<Enum>(known)), describe(static_cast<Enum>(earlier))))
                return false;
        }
    }
    return known > 15;
}

}  // namespace

TEST_CASE("no two errors or faults read alike") {
    CHECK(each_has_its_own_words<Error>("unknown error"));
    CHECK(each_has_its_own_words<FaultKind>("unknown fault"));
}

TEST_CASE("each derivation changes its own facts") {
    // Not const, or the compiler would work some of these out and run nothing.
    Facts plain{.alignment = 8, .max_size = 100, .bounded_time = true};
    const Facts locked = plain.locked_by(SpinLock::facts);
    CHECK((locked.core_safe && locked.interrupt_safe && !locked.bounded_time));
    CHECK((!locked.with_state().thread_safe && !locked.with_state().core_safe &&
           !locked.with_state().interrupt_safe));
    CHECK((plain.with_state().bounded_time && !plain.unbounded().bounded_time));
    CHECK((plain.aligned_to(64).alignment == 64 && plain.up_to(50).max_size == 50 &&
           plain.up_to(500).max_size == 100));
    CHECK((plain.reusing_memory().reuses_memory && plain.lending_memory().lends_memory));
    CHECK((plain.shrinking_in_place().shrinks_in_place && plain.checking_blocks().checks_blocks));
    CHECK((plain.shared().shares_unsafely && !locked.shared().shares_unsafely));

    const Facts sleepy = plain.locked_by(test::Mutex::facts).aligned_to(4).lending_memory();
    CHECK((plain.drawing_on(sleepy).may_sleep && !plain.drawing_on(sleepy).thread_safe));
    const Facts both = locked.beside(sleepy);
    CHECK((both.alignment == 4 && both.thread_safe && !both.interrupt_safe && !both.core_safe));
    CHECK((both.may_sleep && both.lends_memory && !both.reuses_memory));
}

TEST_CASE("a pair of heaps has the virtues of both, and the vices of either") {
    bool Facts::*const virtues[] = {&Facts::bounded_time, &Facts::thread_safe, &Facts::core_safe,
                                    &Facts::interrupt_safe, &Facts::reuses_memory};
    bool Facts::*const vices[] = {&Facts::may_sleep, &Facts::calls_handler, &Facts::one_core_lock,
                                  &Facts::shares_unsafely};
    for (unsigned sides = 0; sides < 4; ++sides) {
        Facts one{}, other{};
        for (const auto fact : virtues) {
            one.*fact = (sides & 1) != 0, other.*fact = (sides & 2) != 0;
            CHECK(one.beside(other).*fact == (sides == 3));
        }
        for (const auto fact : vices) {
            one.*fact = (sides & 1) != 0, other.*fact = (sides & 2) != 0;
            CHECK(one.beside(other).*fact == (sides != 0));
            CHECK(one.drawing_on(other).*fact == (sides != 0));
        }
    }
}

TEST_CASE("a fault prints its call site, and says whether the call changed anything") {
    Fault fault{.kind = FaultKind::double_free,
                .address = reinterpret_cast<void*>(0x40),
                .site = reinterpret_cast<void*>(0xabc)};
    test::Text text, expected;
    print(fault, text);
    expected("strata: "), expected(describe(fault.kind));
    expected(", at 0x40, allocated from 0xabc\n");
    CHECK((text == expected.text() && fault.changed_nothing()));
    const FaultKind too_late[] = {FaultKind::leak,
                                  FaultKind::reserve_not_met,
                                  FaultKind::pool_not_filled,
                                  FaultKind::write_after_free,
                                  FaultKind::damaged_header,
                                  FaultKind::leaked_block,
                                  FaultKind::forbidden_allocation};
    for (const FaultKind kind : too_late) CHECK_FALSE(Fault{kind}.changed_nothing());
}
