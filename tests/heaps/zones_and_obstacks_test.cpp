// RegionHeap, ZoneHeap, ChunkHeap, ObstackHeap and XallocHeap.
#include "heaps/ground.hpp"

using namespace strata;
using namespace test;
using testing::Rig;

namespace {

constexpr RegionOptions tiny{.first_chunk = 32 * word};
constexpr RegionOptions packed{.first_chunk = 32 * word, .alignment = 1};

bool spells(const void* object, const char* text) {
    return object != nullptr && __builtin_memcmp(object, text, __builtin_strlen(text)) == 0;
}

}  // namespace

static_assert(!ZoneHeap<Loan>::facts.reuses_memory && XallocHeap<Loan>::facts.reuses_memory);
static_assert(!ZoneHeap<Loan>::facts.lends_memory && !ZoneHeap<SafeHeap>::facts.thread_safe);
#if !STRATA_DETAIL_POISONS
static_assert(__has_trivial_destructor(XallocHeap<StaticArena<64>>));
#endif

TEST_CASE_TEMPLATE("conforms over a failing heap", H, RegionHeap<Rig>, ChunkHeap<Rig, 200>,
                   ZoneHeap<Rig, packed>, ObstackHeap<Rig, tiny>, XallocHeap<Rig, tiny>) {
    // Too short a run to fill the memory, even of a heap that frees nothing.
    CHECK(holds(testing::check_layer<H>(scratch(), {.max_size = 60, .steps = 100})));
    CHECK(holds(testing::check_layer<H>(scratch(), {.steps = 400, .may_run_out = true})));
}

TEST_CASE_TEMPLATE("conforms in an arena of garbage, and loses none of it to clear", H,
                   RegionHeap<Arena>, ZoneHeap<Arena>, ObstackHeap<Arena>, XallocHeap<Arena>) {
    H heap;
    CHECK(holds(testing::check_in_garbage(heap, scratch(), {.may_run_out = true})));
    heap.clear();
    const size_t count = exhaust(heap, 16);
    CHECK(count > 30);
    heap.clear();
    CHECK(heap.held() == 0);
    CHECK(exhaust(heap, 16) == count);
}

TEST_CASE("a region frees its blocks one by one, or all at once") {
    Ground ground;
    RegionHeap<Loan> region{ground.owner};
    void* blocks[] = {region.allocate(10), region.allocate(20), region.allocate(30)};
    region.deallocate(blocks[1]);
    CHECK((region.owns(blocks[0]) && !region.owns(blocks[1]) && region.owns(blocks[2])));
    CHECK(region.newest().data() == blocks[2]);
    CHECK(region.older_than(region.newest()).data() == blocks[0]);
    region.clear();
    CHECK(ground.owner.used() == 0);
}

TEST_CASE("chunks grow from the first size to the largest") {
    Ground ground;
    RegionHeap<Loan, RegionOptions{.first_chunk = 100, .largest_chunk = 200}> region{ground.owner};
    const size_t expected[] = {100, 100, 100, 100, 100, 125, 156, 195, 200, 200};
    for (const size_t size : expected) {
        const size_t before = region.held();
        region.allocate_chunk(1);
        CHECK(region.held() - before == size);
    }
    CHECK(region.allocate_chunk(1000).size() == 1000);
    CHECK(region.allocate_chunk(unlimited - 1).empty());
}

TEST_CASE("a zone's blocks touch, and a large one does not waste the current chunk") {
    Ground ground;
    ZoneHeap<Loan> zone{ground.owner};
    auto* first = static_cast<char*>(zone.allocate(32));
    zone.deallocate(first);
    CHECK(zone.allocate(32) == first + 32);
    CHECK(zone.allocate(600 * word) != nullptr);
    CHECK(zone.allocate(32) == first + 64);
    zone.clear();
    CHECK(ground.owner.used() == 0);
}

TEST_CASE("a chunk heap asks for one size") {
    Ground ground;
    ChunkHeap<Loan, 256> heap{ground.owner};
    for (int i = 0; i < 200; ++i) {
        REQUIRE(heap.allocate(16) != nullptr);
        CHECK(heap.held() % 256 == 0);
    }
}

TEST_CASE("a zone uses a shared arena to its end, and keeps its chunks") {
    Arena arena;
    ZoneHeap<Borrowed<Arena>> zone{furnish(arena)};
    const size_t count = exhaust(zone, 16);
    CHECK(count * 16 > sizeof scratch_bytes * 9 / 10);
    zone.clear();
    CHECK(exhaust(zone, 16) == count);
}

TEST_CASE("a zone keeps no chunks of another zone, which may be cleared") {
    Ground ground;
    ZoneHeap<Loan> outer{ground.owner};
    ZoneHeap<Borrowed<ZoneHeap<Loan>>, tiny> inner{outer};
    REQUIRE(inner.allocate(8) != nullptr);
    inner.clear();
    outer.clear();
    CHECK(outer.owns(inner.allocate(8)));
}

TEST_CASE("an object grows across chunks, and leaves none behind") {
    Ground ground;
    ObstackHeap<Loan, packed> stack{ground.owner};
    for (size_t i = 0; i < 200 * word; ++i) REQUIRE(stack.append(static_cast<unsigned char>(i)));
    CHECK(stack.allocate(1) == nullptr);
    CHECK(stack.growing().size() == 200 * word);
    const auto* object = static_cast<unsigned char*>(stack.finish());
    for (size_t i = 0; i < 200 * word; ++i) REQUIRE(object[i] == static_cast<unsigned char>(i));
    CHECK(stack.held() < 320 * word);
    CHECK(stack.finish() == object + 200 * word);
    CHECK(stack.finish() == object + 200 * word + 1);
}

TEST_CASE("an object can be appended to itself while it moves") {
    Ground ground;
    ObstackHeap<Loan, tiny> stack{ground.owner};
    REQUIRE(stack.append("abc", 3));
    for (int i = 0; i < 8; ++i)
        REQUIRE(stack.append(stack.growing().data(), stack.growing().size()));
    for (size_t at = 0; at < 3 * 256; at += 3) REQUIRE(spells(&stack.growing()[at], "abc"));
}

TEST_CASE("growth that is refused leaves the object as it was") {
    Ground ground{512};
    ObstackHeap<Loan, tiny> stack{ground.owner};
    CHECK(stack.append(nullptr, 0));
    REQUIRE(stack.append("kept!", 5));
    CHECK(stack.resize_growing(4));
    CHECK_FALSE(stack.resize_growing(512));
    for (size_t below = 0; below < 80; ++below)
        CHECK_FALSE(stack.resize_growing(unlimited - below));
    CHECK(stack.growing().size() == 4);
    CHECK(spells(stack.finish(), "kept"));
}

TEST_CASE("rewinding frees back to a mark or an object, in any chunk") {
    Ground ground;
    ObstackHeap<Loan, tiny> stack{ground.owner};
    const auto bottom = stack.mark();
    void* objects[40];
    decltype(stack.mark()) marks[40];
    size_t held[40];
    for (size_t i = 0; i < 40; ++i) {
        marks[i] = stack.mark();
        objects[i] = stack.allocate(1 + i * 3);
        held[i] = stack.held();
    }
    for (size_t i = 39; i >= 3; i -= 3) {
        REQUIRE(stack.append('x'));
        CHECK((i % 2 == 0 ? stack.rewind(marks[i]) : stack.rewind(objects[i])));
        CHECK(stack.mark() == marks[i]);
        CHECK((stack.growing().empty() && stack.held() <= held[i]));
        CHECK(stack.owns(objects[i - 1]));
    }

    const auto top = stack.mark();
    CHECK_FALSE(stack.rewind(marks[20]));
    CHECK_FALSE(stack.rewind(objects[3]));
    CHECK_FALSE(stack.rewind(&ground));
    CHECK_FALSE(stack.rewind(nullptr));
    CHECK(stack.mark() == top);
    CHECK(stack.rewind(bottom));
    CHECK(stack.allocate(1) == objects[0]);
}

TEST_CASE("a mark outlives the chunk in which it was taken") {
    Ground ground;
    ObstackHeap<Loan, tiny> stack{ground.owner};
    CHECK(stack.rewind(stack.mark()));
    stack.rewind(stack.allocate(8));
    const auto mark = stack.mark();
    void* large = stack.allocate(100 * word);
    CHECK(stack.rewind(mark));
    CHECK(stack.allocate(8) == large);
}

TEST_CASE("xalloc takes memory back once all later blocks are free") {
    Ground ground;
    XallocHeap<Loan, tiny> heap{ground.owner};
    void* blocks[30];
    for (void*& block : blocks) block = heap.allocate(40);
    const size_t full = heap.held();
    for (size_t i = 1; i < 29; ++i) heap.deallocate(blocks[i]);
    CHECK(heap.held() == full);
    heap.deallocate(blocks[29]);
    CHECK(heap.held() == tiny.first_chunk);
    CHECK(heap.allocate(40) == blocks[1]);
}

TEST_CASE("xalloc does not creep, whatever the sizes and alignments") {
    Ground ground;
    XallocHeap<Loan, tiny> heap{ground.owner};
    for (size_t size = 0; size < 1000; ++size) {
        void* block = heap.allocate_aligned(size, 64, size % 5 * word);
        REQUIRE(is_aligned(block, 64, size % 5 * word));
        heap.deallocate(block);
    }
    CHECK(heap.held() < 1200);
}
