#include "support/conforms.hpp"

using namespace strata;
using namespace test;

namespace {

enum : uint32_t { dma = 1, fast = 2, external = 4 };
constexpr size_t line = 32, bank = 8192;
alignas(64) unsigned char ram[5][bank];

using Kinds = KindHeap<PlainHeap, InterruptLock, KindOptions{.kinds = 4, .regions = 5}>;
static_assert(Kinds::facts.interrupt_safe && OfKind<Kinds>::facts.interrupt_safe);
static_assert(!KindHeap<PlainHeap>::facts.thread_safe);

struct Chip {
    Chip() {
        Random{3}.scribble(ram, sizeof ram);
        REQUIRE(heap.add_region(ram[0] + 3, bank - 8, {.tags = dma | fast, .cache_line = 64}));
        REQUIRE(heap.add_region(ram[1] + 5, bank - 6, {.tags = dma, .cache_line = line}));
        REQUIRE(heap.add_region(ram[2], bank, {.tags = fast}));
        REQUIRE(heap.add_region(ram[3], bank));
    }
    ~Chip() {
        heap.visit([](MemoryKind, const PlainHeap& one) { CHECK(is_whole(one)); });
    }
    Kinds heap;
};

size_t bank_of(const void* block) { return detail::distance(ram, block) / bank; }

/// A device fills blocks, and a cache writes back stale copies of their lines, at any moment.
template <class H>
void check_lines_are_owned(H& heap) {
    struct Held {
        unsigned char* block;
        size_t size;
        unsigned char fill;
    } held[12] = {};
    Random random{5};
    size_t wrong = 0;
    for (int step = 0; step < 600; ++step) {
        Held& one = held[random.below(12)];
        if (random.below(2) == 0) heap.deallocate(one.block), one.block = nullptr;
        const size_t size = random.size(0, 200);
        one.block = static_cast<unsigned char*>(heap.reallocate(one.block, size));
        REQUIRE(is_aligned(one.block, line));
        one.size = heap.size_of(one.block);
        wrong += one.size % line != 0 || one.size < size || one.size == 0;
        one.fill = static_cast<unsigned char>(step);
        __builtin_memset(one.block, one.fill, detail::round_up(one.size, line));
        for (const Held& other : held) {
            for (size_t i = 0; i < other.size; ++i) wrong += other.block[i] != other.fill;
        }
    }
    for (const Held& one : held) heap.deallocate(one.block);
    CHECK(wrong == 0);
}

}  // namespace

TEST_CASE("a request gets what it needs, then what it prefers, then the plainest") {
    Chip chip;
    const auto fills_in_order = [&](KindRequest request, const char* banks) {
        void* blocks[5] = {};
        bool right = true;
        for (size_t i = 0; i == 0 || blocks[i - 1] != nullptr; ++i) {
            blocks[i] = chip.heap.allocate(bank / 2 + 1, request);
            right = right && banks[i] == (blocks[i] ? char('0' + bank_of(blocks[i])) : '\0');
        }
        for (void* block : blocks) chip.heap.deallocate(block);
        return right;
    };
    CHECK(fills_in_order({}, "3120"));
    CHECK(fills_in_order({.needs = dma}, "10"));
    CHECK(fills_in_order({.needs = dma, .prefers = fast}, "01"));
    CHECK(fills_in_order({.prefers = fast}, "2031"));
    CHECK(fills_in_order({.prefers = external}, "3120"));
    CHECK(fills_in_order({.needs = external}, ""));
    CHECK(chip.heap.capacity(dma) + chip.heap.capacity(fast) > chip.heap.capacity(dma | fast) * 3);
    CHECK(chip.heap.capacity(external) == 0);
}

TEST_CASE("kinds conform, over a general heap and over pages") {
    Chip chip;
    CHECK(holds(testing::check_heap(chip.heap, {.max_size = 700})));
    OfKind for_dma{chip.heap, {.needs = dma}};
    CHECK(holds(testing::check_heap(for_dma)));
    CHECK(for_dma.capacity() == chip.heap.capacity(dma));
    KindHeap<PageAllocator<64>> pages;
    CHECK(holds(testing::check_in_garbage(pages, {ram[4], bank}, {.may_run_out = true})));
}

TEST_CASE("DMA blocks own their cache lines, under an owner too") {
    Chip chip;
    OfKind for_dma{chip.heap, {.needs = dma}};
    check_lines_are_owned(for_dma);
    SpaceSource root{"root", chip.heap};
    SpaceSource driver{"driver", root, for_dma};
    check_lines_are_owned(driver);
    CHECK((root.used() == 0 && root.peak() > 12 * line));

    struct Frame : Allocated {};
    Frame* frame = new (driver, Buffer{100, line}) Frame;
    CHECK(is_aligned(buffer_of(frame).data(), line));
    strata::detail::unpoison(buffer_of(frame).data(), 128);
    __builtin_memset(buffer_of(frame).data(), 0xFF, 128);
    CHECK(buffer_of(frame).size() == 100);
    delete frame;
}

TEST_CASE("a block that moves keeps its kind") {
    Chip chip;
    void* block = chip.heap.allocate(100, {.needs = dma});
    void* filler = chip.heap.allocate(bank / 2, {.needs = dma});
    block = chip.heap.reallocate(block, bank / 2);
    CHECK(bank_of(block) == 0);
    CHECK(chip.heap.kind_of(block).cache_line == 64);
    chip.heap.deallocate(filler);
    CHECK(chip.heap.reallocate(block, bank - 100) == nullptr);
    chip.heap.deallocate(block);
}

TEST_CASE("one owner pays for several kinds") {
    Chip chip;
    SpaceSource owner{"owner", chip.heap, {.limit = 1000}};
    Charged<OfKind<Kinds>> for_dma{owner, chip.heap, KindRequest{.needs = dma}};
    void* plain = owner.allocate(400);
    void* frame = for_dma.allocate(400);
    CHECK((bank_of(plain) == 3 && bank_of(frame) == 1));
    CHECK(owner.used() == owner.footprint_of(plain) + chip.heap.footprint_of(frame));
    // The request fits the limit, but its whole lines do not.
    CHECK(for_dma.allocate(1000 - owner.used()) == nullptr);
    CHECK(owner.last_refusal().reason == Error::over_limit);
    for_dma.deallocate(frame);
    owner.deallocate(plain);
    CHECK(owner.used() == 0);
}

TEST_CASE("bad regions are refused, and a foreign pointer is named") {
    Kinds heap;
    const auto add = [&](size_t from, size_t size, MemoryKind kind) {
        return heap.add_region(ram[0] + from, size, kind).error();
    };
    CHECK(heap.allocate(1) == nullptr);
    CHECK(heap.add_region(nullptr, 999).error() == Error::bad_address);
    CHECK(add(0, unlimited, {}) == Error::bad_address);
    CHECK(add(0, 500, {.cache_line = 0}) == Error::bad_alignment);
    CHECK(add(0, 500, {.cache_line = 24}) == Error::bad_alignment);
    CHECK(add(0, 5, {.tags = 99}) == Error::too_small);
    for (uint32_t i = 1; i <= 4; ++i) CHECK(add(i * 1000, 500, {.tags = i}) == Error::none);
    CHECK(add(900, 700, {.tags = 2}) == Error::overlaps);
    CHECK(add(5000, 500, {.tags = 5}) == Error::too_many);
    CHECK(add(5000, 500, {.tags = 1}) == Error::none);
    CHECK(add(6000, 500, {.tags = 1}) == Error::too_many);

    FaultLog faults;
    heap.deallocate(ram[1]);
    CHECK(faults.took(FaultKind::foreign_pointer));
    CHECK(heap.reallocate(ram[1], 8) == nullptr);
    CHECK(faults.took(FaultKind::foreign_pointer));
    CHECK((heap.size_of(ram[1]) == 0 && !heap.owns(ram[1]) && heap.kind_of(ram[1]).tags == 0));
}
