// SmallBlockHeap keeps the contract over each kind of super heap, and under an owner.
#include "support/fixtures.hpp"

#include <strata/testing/conformance.hpp>

#if STRATA_DETAIL_DESKTOP
#include <strata/platform/malloc_heap.hpp>
#endif

using namespace strata;
using namespace strata::testing;
using test::word;

namespace {

using Small = SmallBlockHeap<test::PlainHeap>;
constexpr Workload crowded{.max_size = 1400, .steps = 600, .may_run_out = true};

static_assert(GeneralHeap<Small> && AligningHeap<Small> && ResizingHeap<Small>);
static_assert(Small::facts.alignment == word && !Small::facts.bounded_time);
static_assert(!SmallBlockHeap<test::SafeHeap>::facts.thread_safe);
static_assert((Small{}, true), "a global needs no constructor");
#if !STRATA_DETAIL_POISONS
static_assert(__has_trivial_destructor(Small), "a global needs no atexit");
#endif

/// Builds a heap that holds its own arena in the scratch memory, which is all that an M0 has.
template <class H>
H& in_scratch() {
    static_assert(sizeof(H) <= sizeof test::scratch_bytes);
    return *new (detail::Place{test::scratch().data()}) H;
}

/// Gives each class up to `largest` a slab, whose first block stays live until the end.
template <class H>
class Warmed {
public:
    Warmed(H& heap, size_t largest) : heap_(heap) {
        for (size_t size = word; size <= largest; size += size < 8 ? 4 : 8) {
            void*& block = blocks_[count_++];
            // Only in a slab do two blocks touch.
            for (bool touch = false; !touch;) {
                heap.deallocate(block);
                block = heap.allocate(size);
                void* next = heap.allocate(size);
                REQUIRE(next != nullptr);
                touch = next == static_cast<char*>(block) + size;
                heap.deallocate(next);
            }
        }
    }
    ~Warmed() {
        while (count_ != 0) heap_.deallocate(blocks_[--count_]);
    }

private:
    H& heap_;
    void* blocks_[9] = {};
    size_t count_ = 0;
};

}  // namespace

TEST_CASE("it conforms in regions full of garbage, with room and without") {
    Small heap;
    CHECK(check_in_garbage(heap, test::scratch()).broken == nullptr);
    const Warmed warmed{heap, 64};
    CHECK(check_heap(heap, {.max_size = 64}).broken == nullptr);
    CHECK(check_heap(heap, crowded).broken == nullptr);
}

TEST_CASE("it conforms over a heap that fails, and gives everything back") {
    CHECK(check_layer<SmallBlockHeap<Rig>>(test::scratch(), {.steps = 500}).broken == nullptr);
    CHECK(check_layer<SmallBlockHeap<Rig>>(test::scratch(), {.max_size = 24}).broken == nullptr);
}

TEST_CASE("it conforms with few, coarse and fully aligned classes") {
    constexpr SmallBlockOptions coarse{.max_size = 64, .step = 32, .alignment = default_alignment};
    static_assert(SmallBlockHeap<Rig, coarse>::facts.alignment == default_alignment);
    CHECK(check_layer<SmallBlockHeap<Rig, coarse>>(test::scratch(), {.steps = 500}).broken ==
          nullptr);
}

TEST_CASE("it conforms in a small static arena") {
    auto& heap = in_scratch<SmallBlockHeap<RealtimeHeap<StaticArena<1280 * word>>>>();
    CHECK(check_heap(heap, {.max_size = 100}).broken == nullptr);
    CHECK(check_heap(heap, crowded).broken == nullptr);
}

TEST_CASE("it conforms over a heap that cannot align, and fills the blocks that it rounds up") {
    using OverKingsley = SmallBlockHeap<KingsleyHeap<Arena>>;
    static_assert(GeneralHeap<OverKingsley> && !AligningHeap<OverKingsley>);
    OverKingsley heap;
    test::furnish(heap);
    const Warmed warmed{heap, word};
    auto* first = static_cast<char*>(heap.allocate(word));
    for (size_t i = 1; i < 100; ++i) CHECK(heap.allocate(word) == first + i * word);
    CHECK(check_heap(heap, {.max_size = 40}).broken == nullptr);
    CHECK(check_heap(heap, crowded).broken == nullptr);
}

TEST_CASE("over an owner, its end returns the slabs that are still in use") {
    test::PlainHeap below;
    SpaceSource owner{"slabs", test::furnish(below)};
    {
        SmallBlockHeap<Borrowed<SpaceSource>> heap{owner};
        CHECK(check_heap(heap, {.max_size = 60}).broken == nullptr);
        CHECK(owner.used() == 0);
        const Warmed warmed{heap, 32};
        for (size_t size = 0; size <= 32; ++size) CHECK(heap.allocate(size) != nullptr);
    }
    CHECK(owner.used() == 0);
    CHECK(test::is_whole(below));
}

TEST_CASE("under an owner, blocks come from slabs and are fully aligned") {
    Small heap;
    SpaceSource owner{"user", test::furnish(heap)};
    const Warmed warmed{heap, 2 * default_alignment};
    auto* first = static_cast<char*>(owner.allocate(default_alignment));
    void* second = owner.allocate(default_alignment);
    CHECK(test::is_aligned(first, default_alignment));
    CHECK(second == first + 2 * default_alignment);
    CHECK(owner.used() == 4 * default_alignment);
    owner.deallocate(first);
    owner.deallocate(second);
    CHECK(check_heap(owner, {.max_size = 60}).broken == nullptr);
    CHECK(owner.used() == 0);
}

#if STRATA_DETAIL_DESKTOP
// The sanitiser sees any read beside a large block, and any slab or table that is not returned.
TEST_CASE("over malloc, it touches only what it was given") {
    SmallBlockHeap<MallocHeap> heap;
    static void* blocks[20000];
    for (size_t i = 0; i < 20000; ++i) blocks[i] = heap.allocate(i % 300);
    CHECK(check_heap(heap, {.max_size = 3000}).broken == nullptr);
    for (void* block : blocks) heap.deallocate(block);

    SmallBlockHeap<MallocHeap, SmallBlockOptions{.max_size = 32768, .step = 256}> wide;
    for (size_t i = 0; i < 600; ++i) blocks[i] = wide.allocate(i % 2 == 0 ? 32768 : 3000);
    CHECK(wide.size_of(blocks[599]) == 3072);
    for (size_t i = 0; i < 600; ++i) wide.deallocate(blocks[i]);
    CHECK(check_heap(wide, {.max_size = 40000, .steps = 300}).broken == nullptr);
}
#endif
