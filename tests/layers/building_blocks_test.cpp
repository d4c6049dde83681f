#include "support/conforms.hpp"

using namespace strata;
using test::conforms_over_rig;
using test::Counted;
using test::Counter;
using test::Rig;
using test::word;

namespace {

using Quarters = GeometricClasses<16, 4, 128>;
using Eights = LinearClasses<2 * word, 8, 6>;

template <class Classes>
constexpr bool classes_agree() {
    for (size_t size = 1; size <= Classes::size(Classes::count - 1); ++size) {
        const size_t up = Classes::class_for(size);
        if (Classes::size(up) < size || (up > 0 && Classes::size(up - 1) >= size)) return false;
        if (size < Classes::size(0)) continue;
        if (Classes::class_within(size) != (Classes::size(up) == size ? up : up - 1)) return false;
    }
    return Classes::class_within(unlimited) >= Classes::count;
}
static_assert(classes_agree<PowersOfTwo<1000>>() && PowersOfTwo<1000>::count == 8);
static_assert(classes_agree<Quarters>() && Quarters::size(Quarters::count - 1) == 128);
static_assert(classes_agree<GeometricClasses<8, 2, 700>>());
static_assert(classes_agree<LinearClasses<6, 8, 9>>() && classes_agree<LinearClasses<40, 12, 3>>());

// A list has state, so a lock below it does not make it safe.
static_assert(!FreelistHeap<test::SafeHeap>::facts.thread_safe);
static_assert(SizeHeap<test::SafeHeap>::facts.interrupt_safe);
static_assert(FreelistHeap<Arena>::facts.reuses_memory && FreelistHeap<Arena>::facts.bounded_time);
static_assert(!SegHeap<Eights, SinglyLinkedList, SizeHeap<Arena>>::facts.bounded_time);
#if !STRATA_DETAIL_POISONS
static_assert(__has_trivial_destructor(FreelistHeap<StaticArena<64>>));
#endif

}  // namespace

TEST_CASE("free lists conform") {
    CHECK((conforms_over_rig<FreelistHeap<Rig>>({.min_size = 40, .max_size = 40})));
    CHECK((conforms_over_rig<BoundedFreelistHeap<3, Rig, 48>>({.max_size = 48})));
    CHECK((conforms_over_rig<AdaptHeap<DoublyLinkedList, Rig, 1>>({.max_size = 1})));
}

TEST_CASE("the representation layers conform") {
    CHECK(conforms_over_rig<SizeHeap<Rig>>());
    CHECK((conforms_over_rig<CoalesceableHeap<Rig, HeapOptions{.growth = 512}>>(
        {.may_run_out = true})));
}

TEST_CASE("segregated fits conform") {
    CHECK((conforms_over_rig<StrictSegHeap<Eights, BoundedList<2>, SizeHeap<Rig>>>()));
    CHECK((conforms_over_rig<SegHeap<Quarters, SinglyLinkedList, Rig>>()));
}

TEST_CASE("a free list reuses the newest block, and a doubly linked one the oldest") {
    Counter source;
    FreelistHeap<Counted> stack{source};
    AdaptHeap<DoublyLinkedList, Counted> queue{source};
    const auto reuses_first = [](auto& heap) {
        void* first = heap.allocate(24);
        void* second = heap.allocate(24);
        heap.deallocate(first);
        heap.deallocate(second);
        void* again = heap.allocate(24);
        heap.deallocate(again);
        return again == first;
    };
    CHECK((!reuses_first(stack) && reuses_first(queue) && source.out == 4));
    CHECK((stack.trim() && !stack.trim() && source.out == 2));
}

TEST_CASE("a free list learns its size from the first request that succeeds") {
    Counter source;
    FreelistHeap<Counted> heap{source};
    CHECK(heap.allocate(unlimited) == nullptr);
    heap.deallocate(heap.allocate(24));
    CHECK(heap.allocate(25) == nullptr);
    void* block = heap.allocate(1);
    CHECK((heap.size_of(block) == 24 && source.out == 1));
    heap.deallocate(block);
}

TEST_CASE("a bounded free list passes on what it has no room for") {
    Counter source;
    BoundedFreelistHeap<2, Counted> heap{source};
    void* blocks[5];
    for (void*& block : blocks) block = heap.allocate(16);
    for (void* block : blocks) heap.deallocate(block);
    CHECK(source.out == 2);
}

TEST_CASE("trimming loses nothing over an arena") {
    FreelistHeap<StaticArena<32>, 32> heap;
    heap.deallocate(heap.allocate(32));
    CHECK((!heap.trim() && heap.allocate(32) != nullptr));
}

TEST_CASE("a size header costs one word over a heap that aligns") {
    SizeHeap<StaticArena<256>> heap;
    void* first = heap.allocate(3 * word);
    void* second = heap.allocate(1);
    CHECK(test::address_of(second) - test::address_of(first) == 4 * word);
    CHECK((heap.size_of(first) == 3 * word && heap.size_of(second) == 1));

    Counter source;
    SizeHeap<Counted> padded{source};
    void* block = padded.allocate(5);
    CHECK((source.last_request == 5 + default_alignment &&
           test::is_aligned(block, default_alignment)));
    padded.deallocate(block);
}

TEST_CASE("only the strict heap keeps its classes apart") {
    Counter source;
    StrictSegHeap<Eights, SinglyLinkedList, SizeHeap<Counted>> strict{source};
    SegHeap<Eights, DoublyLinkedList, SizeHeap<Counted>> loose{source};
    const auto serves_smaller = [](auto& heap) {
        void* large = heap.allocate(48);
        heap.deallocate(large);
        void* small = heap.allocate(16);
        heap.deallocate(small);
        return small == large;
    };
    CHECK((!serves_smaller(strict) && serves_smaller(loose)));

    const size_t held = source.out;
    for (size_t size = Eights::size(5) + 1; size < 200; ++size)
        strict.deallocate(strict.allocate(size));
    CHECK(source.out == held);
}

TEST_CASE("aligned requests do not make a list grow") {
    test::CountedHeap source;
    StrictSegHeap<Eights, SinglyLinkedList, SizeHeap<Borrowed<test::CountedHeap>>> heap{
        test::furnish(source)};
    heap.deallocate(heap.allocate_aligned(20, 64));
    const size_t used = source.statistics().used;
    for (int i = 0; i < 10; ++i) heap.deallocate(heap.allocate_aligned(20, 64));
    CHECK(source.statistics().used == used);
}

TEST_CASE("over an arena, a size beyond the classes is refused and not lost") {
    StrictSegHeap<LinearClasses<word, word, 2>, SinglyLinkedList,
                  CoalesceableHeap<StaticArena<256>>>
        heap;
    CHECK(heap.allocate(2 * word + 1) == nullptr);
    void* block = heap.allocate(2 * word);
    REQUIRE(heap.size_of(block) > 3 * word);
    heap.deallocate(block);
    CHECK(heap.allocate(2 * word) == block);
}

TEST_CASE("a threshold empties the lists when enough has been asked for, and before a failure") {
    Counter source;
    ThresholdHeap<200, StrictSegHeap<Eights, SinglyLinkedList, SizeHeap<Counted>>> heap{source};
    heap.deallocate(heap.allocate(16));
    heap.deallocate(heap.allocate(16));
    heap.deallocate(heap.allocate(183));
    CHECK(source.out == 1);
    heap.deallocate(heap.allocate(100));
    CHECK(source.out == 0);

    SinglyLinkedList all;
    while (void* block = heap.allocate(16)) all.push(block);
    while (void* block = all.pop()) heap.deallocate(block);
    void* block = heap.allocate(100);
    CHECK((block != nullptr && source.out == 1));
    heap.deallocate(block);
}
