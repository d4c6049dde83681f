#include "support/conforms.hpp"

using namespace strata;
using test::conforms_over_rig;
using test::holds;
using test::Rig;

namespace {

constexpr HeapOptions small_spans{.growth = 512};

static_assert(GeneralHeap<KingsleyHeap<Arena>> && GeneralHeap<LeaHeap<Arena>>);
static_assert(KingsleyHeap<Arena>::facts.bounded_time && !LeaHeap<Arena>::facts.bounded_time);
static_assert(LeaHeap<Arena>::facts.reuses_memory && KingsleyHeap<Arena>::facts.reuses_memory);
#if !STRATA_DETAIL_POISONS
static_assert(__has_trivial_destructor(LeaHeap<Arena>) &&
              __has_trivial_destructor(KingsleyHeap<Arena>));
#endif

constinit LeaHeap<StaticArena<1024>> tiny_lea;
constinit KingsleyHeap<StaticArena<1024>, HeapOptions{.alignment = 32}> tiny_kingsley;

template <class H>
size_t largest_block(H& heap) {
    size_t fits = 0;
    for (size_t step = size_t{1} << 24; step != 0; step /= 2) {
        void* block = heap.allocate(fits + step);
        if (block != nullptr) fits += step;
        heap.deallocate(block);
    }
    return fits;
}

}  // namespace

TEST_CASE("the general heaps conform over another heap") {
    CHECK((conforms_over_rig<KingsleyHeap<Rig>>({.may_run_out = true})));
    CHECK((conforms_over_rig<LeaHeap<Rig, small_spans>>()));
    CHECK((conforms_over_rig<FastHeap<Rig, small_spans>>({.may_run_out = true})));
}

TEST_CASE_TEMPLATE(
    "the general heaps conform in garbage", H, KingsleyHeap<Arena>, LeaHeap<Arena>, FastHeap<Arena>,
    FastHeap<Arena, HeapOptions{.offset = test::word}>,
    CoalescingKingsleyHeap<Arena, HeapOptions{.alignment = 32, .offset = test::word}>) {
    H heap;
    CHECK(holds(testing::check_in_garbage(heap, test::scratch(), {.steps = 3000})));
}

TEST_CASE_TEMPLATE("quick lists hold nothing back from a request, whatever the sizes", H,
                   LeaHeap<Arena>, FastHeap<Arena>) {
    const board::Region spare = board::spare_ram();
    const bool roomy = spare.size != 0;
    const Bytes memory =
        roomy ? Bytes{static_cast<unsigned char*>(spare.base), 1 << 20} : test::scratch();
    H heap;
    REQUIRE(heap.add_region(memory.data(), memory.size()));
    const size_t whole = largest_block(heap);
    CHECK(whole > memory.size() * 49 / 50);
    CHECK(holds(testing::check_heap(heap, {.steps = 3000})));
    CHECK(holds(testing::check_heap(
        heap, {.max_size = memory.size() / 40, .steps = 400, .may_run_out = true})));
    CHECK(largest_block(heap) == whole);
}

TEST_CASE("a Lea heap resizes in place, and works in 1 KiB") {
    void* block = tiny_lea.allocate(100);
    void* neighbour = tiny_lea.allocate(100);
    void* fence = tiny_lea.allocate(100);
    CHECK_FALSE(tiny_lea.resize(block, 150));
    tiny_lea.deallocate(neighbour);
    CHECK((tiny_lea.reallocate(block, 200) == block && tiny_lea.resize(block, 80)));
    CHECK((tiny_lea.resize(fence, 700) && !tiny_lea.resize(fence, 900)));
    CHECK(tiny_lea.allocate(100) < fence);
}

TEST_CASE("a Kingsley heap rounds to powers of two, and never mixes them") {
    void* block = tiny_kingsley.allocate(65);
    CHECK((tiny_kingsley.size_of(block) == 128 && test::is_aligned(block, 32)));
    CHECK(tiny_kingsley.reallocate(block, 128) == block);
    tiny_kingsley.deallocate(block);
    CHECK((tiny_kingsley.allocate(64) != block && tiny_kingsley.allocate(100) == block));
    void* empty = tiny_kingsley.allocate(0);
    tiny_kingsley.deallocate(empty);
    CHECK((empty != nullptr && tiny_kingsley.allocate(0) == empty));
}

TEST_CASE("a large block has a span to itself, which goes back at once") {
    using Joining = CoalescingKingsleyHeap<test::Counted, HeapOptions{.growth = 2048}>;
    test::Counter top;
    SelectTopHeap<500, Joining> heap{top};
    void* small = heap.allocate(499);
    void* large = heap.allocate(500);
    CHECK((top.out == 2 && top.last_request < 600));
    heap.deallocate(large);
    CHECK(top.out == 1);
    heap.deallocate(small);
    CHECK(top.out == 0);
}

TEST_CASE_TEMPLATE("an owner on a general heap ends at 0", H, KingsleyHeap<Arena>, LeaHeap<Arena>,
                   FastHeap<Arena>) {
    LockedHeap<InterruptLock, H> heap;
    SpaceSource owner{"owner", test::furnish(heap)};
    CHECK(holds(testing::check_heap(owner, {.max_size = 60, .steps = 400, .may_run_out = true})));
    CHECK((owner.used() == 0 && owner.peak() > 12 * default_alignment));
}

TEST_CASE("a fast heap reuses a small block unjoined, and empties its lists before it grows") {
    test::Counter top;
    FastHeap<test::Counted, small_spans> heap{top};
    void* first = heap.allocate(20);
    void* second = heap.allocate(20);
    heap.deallocate(first);
    heap.deallocate(second);
    CHECK((heap.allocate(20) == second && top.out == 1));
    heap.deallocate(second);
    CHECK((heap.trim() && top.out == 0));

    // The same bytes in each size by turns: lists that were never emptied would keep them all.
    size_t most = 0;
    for (size_t size = 16; size <= 80; size += 16) {
        SinglyLinkedList all;
        for (size_t i = 0; i < 1200 / size; ++i) all.push(heap.allocate(size));
        most = detail::larger(most, top.out);
        while (void* block = all.pop()) heap.deallocate(block);
    }
    CHECK(most <= 7);
}

TEST_CASE("large blocks that come and go do not empty a fast heap's lists") {
    FastHeap<Arena> heap;
    test::furnish(heap).deallocate(heap.allocate(2000));
    heap.deallocate(heap.allocate(20));
    for (int round = 0; round < 9; ++round) heap.deallocate(heap.allocate(1000));
    CHECK(heap.trim());
}
