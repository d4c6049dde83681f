// What a kernel uses: pages, kinds of memory, and the heaps and pools for several cores.
#include "check.hpp"

namespace user {

using namespace strata;

alignas(4096) static unsigned char ram[128 * 1024];

using Pages = PageAllocator<1024>;
using SharedPages = LockedHeap<SpinLock, Pages>;
constinit SharedPages pages;

static void page_maps() {
    static_assert(Pages::page_size == 1024 && PageAllocator<>::page_size == 4096);
    static unsigned char metadata[Pages::storage_for(sizeof ram, 2)];
    const auto base = reinterpret_cast<uintptr_t>(ram);
    const MemoryRange usable[] = {{.base = base, .size = sizeof ram}};
    const MemoryRange reserved{base + 100, 300};
    CHECK(pages.with_lock([&](Pages& inner) {
        return inner.adopt_map(usable, MemoryRanges{reserved}, {metadata, sizeof metadata});
    }));
    CHECK(pages.capacity() == 127 * 1024 && pages.largest_free() >= 32 * 1024);
    void* run = pages.allocate_aligned(3000, 4096);
    CHECK(is_aligned(run, 4096) && pages.owns(run) && pages.size_of(run) == 3072);
    CHECK(pages.resize(run, 1) && pages.footprint_of(run) == Pages::footprint_for(1, 1, 0));
    CHECK(pages.with_lock([](Pages& inner) { return inner.free_pages() == 126; }));
    pages.deallocate(run);
    CHECK(pages.with_lock([](Pages& inner) { return inner.validate(); }));

    alignas(256) static unsigned char bank[4096];
    static constinit PageAllocator<256> of_one_range;
    CHECK(of_one_range.add_region(bank, sizeof bank));
    allocates(of_one_range);
}

/// The program has one thread, which plays each core in turn.
struct Core {
    static inline size_t number = 0;
    static size_t current() { return number; }
};

struct HardwareLock {
    void lock() {
        CHECK(!held);
        held = true;
    }
    void unlock() { held = false; }

    bool held = false;
};
using ChipLock = CoreLock<HardwareLock, InterruptLock>;

using CoreHeap = LockedHeap<ChipLock, RealtimeHeap<Borrowed<SharedPages>>>;
constinit PHOThreadHeap<2, CoreHeap, Core> heaps{pages};
constinit SpaceSource kernel{"kernel", heaps};

struct Frame : Allocated {};

static void cores() {
    is_general(heaps);
    void* block = kernel.allocate(100);
    Core::number = 1;
    kernel.deallocate(block);
    CHECK(kernel.used() == 0 && &heaps.heap_of(0) != &heaps.heap_of(1));

    using Lists = LockedHeap<SpinLock, FreelistHeap<Borrowed<SharedPages>, 1024>>;
    ThreadHeap<2, Lists, Core> private_heaps{pages};
    allocates(private_heaps);
    CHECK(private_heaps.trim());
    static constinit LockedHeap<SpinLock, Plain<>> below;
    using Classes =
        StrictSegHeap<PowersOfTwo<256>, SinglyLinkedList, SizeHeap<Borrowed<decltype(below)>>>;
    ThreadHeap<2, LockedHeap<SpinLock, Classes>, Core> of_any_size{below};
    is_general(of_any_size);

    constexpr CoreCacheOptions options{.largest = 64, .batch = 4, .depot = 2};
    CoreCacheHeap<2, Borrowed<decltype(heaps)>, options, Core, SpinLock> cached{heaps};
    is_general(cached);
    CHECK(cached.trim());

    CorePool<Frame, 2, SpinLock, Core> pool{kernel, {.count = 1}};
    delete new (pool) Frame;
    Core::number = 0;
    void* slot = pool.get();
    CHECK(slot != nullptr && pool.get() == nullptr && pool.refused() == 1);
    pool.put(slot);
    CHECK(pool.available() == 1 && pool.clear());
    CHECK(pool.fill(kernel, {.count = 3}) && pool.capacity() == 3);
}

static void charged_pages() {
    SpaceSource task{"task", kernel, {.limit = 4096}}, heir{"heir", kernel};
    Charged<Borrowed<SharedPages>> mine{task, pages}, theirs{heir, pages};
    void* stack = mine.allocate(3 * Pages::page_size);
    CHECK(task.used() == 3 * Pages::page_size && mine.allocate_aligned(2048, 2048) == nullptr);
    CHECK(mine.resize(stack, 1) && theirs.adopt(stack, task) && task.used() == 0);
    theirs.deallocate(stack);
    CHECK(kernel.used() == 0);
}

static void kinds() {
    enum : uint32_t { dma = 1, fast = 2 };
    alignas(32) static unsigned char sram[4096], tcm[2048], dma_ram[2048];
    using Memory =
        KindHeap<RealtimeHeap<Arena>, InterruptLock, KindOptions{.kinds = 3, .regions = 4}>;
    static constinit Memory memory;
    CHECK(memory.add_region(sram, sizeof sram) && memory.add_region(tcm, sizeof tcm, {fast}));
    CHECK(memory.add_region(dma_ram, sizeof dma_ram, MemoryKind{.tags = dma, .cache_line = 32}));
    is_general(memory);
    void* table = memory.allocate(64, KindRequest{.needs = 0, .prefers = fast});
    CHECK(memory.owns(table) && memory.kind_of(table).tags == fast);
    size_t count = 0;
    memory.visit([&](MemoryKind, const RealtimeHeap<Arena>& heap) { count += !!heap.validate(); });
    CHECK(count == 3 && memory.capacity(dma) < memory.capacity());

    OfKind dma_memory{memory, {.needs = dma}};
    SpaceSource driver{"driver", dma_memory, {.limit = 512}};
    void* frame = driver.allocate(100);
    CHECK(is_aligned(frame, 32) && memory.kind_of(frame).cache_line == 32);
    driver.deallocate(frame);
}

static int run() {
    page_maps();
    cores();
    charged_pages();
    kinds();
    return passed();
}

}  // namespace user

int main() { return user::run(); }
