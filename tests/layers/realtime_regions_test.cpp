#include "support/fixtures.hpp"

using namespace strata;
using test::PlainHeap;

namespace {

bool is_filled(const unsigned char* from, const unsigned char* to, unsigned char value) {
    while (from != to && *from == value) ++from;
    return from == to;
}

}  // namespace

TEST_CASE("a tiny region is refused untouched, or is usable within its bounds") {
    unsigned char* const memory = test::scratch_bytes;
    for (size_t lead = 32; lead < 48; ++lead) {
        for (size_t size = 0; size <= 200; ++size) {
            __builtin_memset(memory, 0xa5, 320);
            PlainHeap heap;
            const Status status = heap.add_region(memory + lead, size);
            if (!status) {
                REQUIRE((status.error() == Error::too_small && size < 16 * test::word + 8));
                REQUIRE((is_filled(memory, memory + 320, 0xa5) && heap.allocate(0) == nullptr));
                continue;
            }
            void* block = heap.allocate(heap.largest_free());
            REQUIRE(block != nullptr);
            __builtin_memset(block, 0, heap.size_of(block));
            heap.deallocate(block);
            REQUIRE(test::is_whole(heap));
            REQUIRE(is_filled(memory, memory + lead, 0xa5));
            REQUIRE(is_filled(memory + lead + size, memory + 320, 0xa5));
        }
    }
}

TEST_CASE("adjacent regions work in any order, also while the heap is in use") {
    const unsigned orders[][3] = {{0, 1, 2}, {0, 2, 1}, {1, 0, 2}, {1, 2, 0}, {2, 0, 1}, {2, 1, 0}};
    for (const auto& order : orders) {
        PlainHeap heap;
        unsigned char* const memory = test::scratch().data();
        void* blocks[3];
        for (const unsigned part : order) {
            REQUIRE(heap.add_region(memory + 1001 * part, 1001));
            blocks[part] = heap.allocate(800);
            CHECK(detail::distance(memory, blocks[part]) / 1001 == part);
        }
        CHECK(heap.add_region(memory + 3002, 500).error() == Error::overlaps);
        for (void* block : blocks) heap.deallocate(block);
        CHECK(heap.validate());
        CHECK(heap.allocate(1001) == nullptr);
        for (void*& block : blocks) CHECK((block = heap.allocate(850)) != nullptr);
    }
}

TEST_CASE("a region past 1 GiB is refused, and not cut short") {
    PlainHeap heap;
    CHECK(heap.add_region(test::scratch_bytes, (size_t{1} << 30) + 1).error() == Error::too_large);
    CHECK(heap.add_region(test::scratch_bytes, unlimited).error() == Error::too_large);
    CHECK(heap.add_region(nullptr, 4096).error() == Error::bad_address);
    CHECK(heap.capacity() == 0);
}

TEST_CASE("a walk covers the capacity, block by block") {
    PlainHeap heap;
    test::furnish(heap, 0, 2);
    void* first = heap.allocate(100);
    test::furnish(heap, 1, 2);
    void* freed = heap.allocate(30);
    void* second = heap.allocate(5);
    heap.deallocate(freed);

    size_t total = 0, used = 0, free_blocks = 0;
    CHECK(heap.walk([&](const BlockInfo& block) {
        total += block.size;
        if (!block.used) return static_cast<void>(++free_blocks);
        CHECK((block.address == first || block.address == second));
        used += block.size;
    }));
    CHECK(total == heap.capacity());
    CHECK(used == heap.footprint_of(first) + heap.footprint_of(second));
    CHECK(free_blocks == 3);
}
