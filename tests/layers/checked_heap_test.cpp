#include "support/bugs.hpp"
#include "support/conforms.hpp"

using namespace strata;
using test::stops_at_damage;
using test::word;
using Checked = CheckedHeap<test::PlainHeap>;
using Byte = unsigned char;

namespace {

#if !STRATA_DETAIL_POISONS
static_assert(Checked::facts.bounded_time && GeneralHeap<Checked> &&
              __has_trivial_destructor(Checked));
#endif

/// Seven blocks, of which the second and fourth are in one bin, and the sixth is open.
struct Holes {
    explicit Holes(size_t size) {
        REQUIRE((test::furnish(heap).set_secret(0x1234'5678) && heap.validate()));
        for (Byte*& block : blocks) block = static_cast<Byte*>(heap.allocate(size));
        for (size_t i = 1; i < 7; i += 2) heap.deallocate(blocks[i]);
    }

    Checked heap;
    Byte* blocks[7];
};

}  // namespace

TEST_CASE("a checked heap conforms") {
    Checked heap;
    CHECK(test::holds(testing::check_in_garbage(heap, test::scratch(), {.steps = 2000})));
    CHECK(test::conforms_over_rig<CheckedHeap<test::Rig>>({.steps = 300}));
}

TEST_CASE("a bad pointer is one fault, and changes nothing") {
    test::FaultLog faults;
    Holes h{5 * word};
    const size_t largest = h.heap.largest_free();
    size_t elsewhere[4] = {};
    const struct {
        void* pointer;
        FaultKind kind;
    } cases[] = {{h.blocks[5], FaultKind::double_free},
                 {h.blocks[1], FaultKind::broken_seal},
                 {&elsewhere[2], FaultKind::foreign_pointer},
                 {h.blocks[0] + 1, FaultKind::interior_pointer},
                 {h.blocks[0] + 2 * word, FaultKind::broken_seal}};
    for (const volatile auto& bad : cases) {
        h.heap.deallocate(bad.pointer);
        CHECK((faults.last().address == bad.pointer && faults.took(bad.kind)));
        CHECK((h.heap.reallocate(bad.pointer, 99) == nullptr && !h.heap.resize(bad.pointer, 1)));
        CHECK((h.heap.size_of(bad.pointer) == 0 && h.heap.footprint_of(bad.pointer) == 0));
        CHECK((faults.count() == 3 && !faults.took(bad.kind)));
    }
    CHECK((h.heap.validate() && h.heap.largest_free() == largest));
    CHECK(h.heap.set_secret(1).error() == Error::in_use);
}

TEST_CASE("any changed bit of a block's header is caught at its free") {
    Holes h{5 * word};
    for (size_t bit = 0; bit < 12 * word; ++bit) {
        Byte& byte = (h.blocks[2] - word - word / 2)[bit / 8];
        // That the block before it is free is its neighbours' to change, and so is not sealed.
        if (bit == 1) continue;
        test::FaultLog faults;
        byte ^= static_cast<Byte>(1U << bit % 8);
        h.heap.deallocate(h.blocks[2]);
        byte ^= static_cast<Byte>(1U << bit % 8);
        REQUIRE((faults.took(FaultKind::broken_seal) && h.heap.validate()));
    }
}

TEST_CASE("a write over a free block's links or sizes stops the call that would trust it") {
    const size_t sizes[] = {5 * word, 50 * word};
    for (const size_t size : sizes) {
        for (int garbage = 0; garbage < 3; ++garbage) {
            const auto damage = [&](Holes& h, size_t block, size_t at) {
                const uintptr_t values[] = {0, test::address_of(h.blocks[5] - word), 2 * word + 1};
                detail::store(h.blocks[block] - word + at, values[garbage]);
            };
            const size_t footer = Checked::footprint_for(size, 2 * word, 0) - 2 * word;
            const size_t fields[] = {0, word, 2 * word, footer};
            for (const size_t field : fields) {
                static Holes* h;
                Holes holes{size};
                damage(*(h = &holes), 1, field);
                CHECK(stops_at_damage([] { h->heap.deallocate(h->blocks[0]); }));
            }
            static Holes* h;
            Holes holes{size};
            damage(*(h = &holes), 3, 0);
            CHECK(stops_at_damage([size] { h->heap.allocate(size); }));
        }
    }
}

TEST_CASE("over an owner, a bad free leaves the account alone") {
    test::FaultLog faults;
    test::PlainHeap heap;
    SpaceSource owner{"owner", test::furnish(heap)};
    CheckedHeap<Borrowed<SpaceSource>> checked{owner};
    REQUIRE(checked.set_secret(99));
    void* kept = checked.allocate(20);
    void* freed = checked.allocate(20);
    checked.deallocate(freed);
    const size_t used = owner.used();
    checked.deallocate(freed);
    CHECK((faults.took(FaultKind::double_free) && owner.used() == used));
    CHECK(checked.set_secret(1).error() == Error::in_use);
    checked.deallocate(kept);
}

TEST_CASE("a block that is resized is sealed afresh") {
    Holes h{5 * word};
    CHECK((h.heap.resize(h.blocks[0], 8 * word) && !h.heap.resize(h.blocks[0], 90 * word)));
    CHECK(h.heap.size_of(h.blocks[0]) >= 8 * word);
}
