#include "support/fixtures.hpp"

#include <initializer_list>
#include <strata/platform/malloc_heap.hpp>
#include <strata/platform/mmap_heap.hpp>
#include <strata/testing/conformance.hpp>

using namespace strata;

namespace {

const size_t page = static_cast<size_t>(sysconf(_SC_PAGESIZE));

bool is_mapped(uintptr_t address) {
    return msync(reinterpret_cast<void*>(address / page * page), page, MS_ASYNC) == 0;
}

}  // namespace

TEST_CASE_TEMPLATE("a host heap conforms, alone and under a heap", Top, MallocHeap, MmapHeap) {
    Top top;
    CHECK(testing::check_heap(top, {.max_size = 10'000, .steps = 400}).broken == nullptr);
    LockedHeap<InterruptLock, RealtimeHeap<Top>> heap;
    CHECK(testing::check_heap(heap).broken == nullptr);
    CHECK(heap.allocate(100) != nullptr);  // The leak checker sees that the heap returns it.
}

TEST_CASE_TEMPLATE("a host heap meets any alignment and offset", Top, MallocHeap, MmapHeap) {
    Top top;
    for (size_t alignment = 1; alignment <= 1 << 20; alignment *= 4) {
        for (const size_t offset : {size_t{0}, size_t{1}, size_t{8}, size_t{5001}, unlimited}) {
            void* block = top.allocate_aligned(100, alignment, offset);
            REQUIRE(test::is_aligned(block, alignment, offset));
            CHECK(top.size_of(block) >= 100);
            __builtin_memset(block, 1, top.size_of(block));
            top.deallocate(block);
        }
    }
}

TEST_CASE_TEMPLATE("an owner keeps accounts on a host heap", Top, MallocHeap, MmapHeap) {
    Top top;
    SpaceSource owner{"host", top, {.limit = 64 * page}};
    CHECK(testing::check_heap(owner, {.steps = 300}).broken == nullptr);
    void* block = owner.allocate(40 * page);
    CHECK(owner.used() > 40 * page);
    CHECK(owner.allocate(40 * page) == nullptr);
    owner.deallocate(block);
    CHECK(owner.used() == 0);
}

TEST_CASE("MmapHeap keeps only the pages that a block needs") {
    MmapHeap top;
    void* block = top.allocate_aligned(4 * page, 256 * page);
    const uintptr_t at = test::address_of(block);
    CHECK(top.footprint_of(block) == 5 * page);
    CHECK_FALSE(top.resize(block, 4 * page + 1));
    CHECK(top.resize(block, page));
    CHECK(top.size_of(block) == page);
    CHECK(is_mapped(at));
    CHECK_FALSE(is_mapped(at + page));
    top.deallocate(block);
    CHECK_FALSE(is_mapped(at));
    CHECK_FALSE(is_mapped(at - 1));
    CHECK(top.allocate(unlimited / 4) == nullptr);
}

// AddressSanitizer sees any byte that DebugHeap reads outside its blocks, and any block it loses.
TEST_CASE("DebugHeap keeps track of thousands of blocks") {
    test::FaultLog faults;
    DebugHeap<MallocHeap> heap;
    test::Random random{3};
    static void* blocks[5000];
    size_t live = 0;
    for (int step = 0; step < 30'000; ++step) {
        void*& block = blocks[random.below(5000)];
        heap.deallocate(block);
        block = block == nullptr ? heap.allocate(random.below(50)) : nullptr;
        block != nullptr ? ++live : --live;
    }
    CHECK(heap.validate());
    CHECK(faults.count() == 0);

    void* foreign = malloc(1);
    heap.deallocate(foreign);
    CHECK(faults.took(FaultKind::foreign_pointer));
    free(foreign);

    CHECK(heap.report_leaks() == live);
    for (void* block : blocks) heap.deallocate(block);
    CHECK(heap.report_leaks() == 0);
}
