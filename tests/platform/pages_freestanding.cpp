// The examples of docs/pages.md, in an image with no C library.
#include <strata/strata.hpp>

namespace {

alignas(256) unsigned char ram[24 * 256];
unsigned char sram[512], dma_ram[1024], tcm[256];

using Pages = strata::PageAllocator<256>;
using SharedPages = strata::LockedHeap<strata::InterruptLock, Pages>;
constinit SharedPages pages;
constinit strata::RealtimeHeap<strata::Borrowed<SharedPages>, strata::HeapOptions{.growth = 1024}>
    heap{pages};

enum : uint32_t { dma = 1, fast = 2, external = 4 };
constinit strata::KindHeap<strata::RealtimeHeap<strata::Arena>, strata::InterruptLock> memory;
constinit strata::OfKind dma_memory{memory, {.needs = dma}};

bool use_pages() {
    const auto base = reinterpret_cast<uintptr_t>(ram);
    const strata::MemoryRange usable[] = {{base + 2048, 4096}, {base, 1500}};
    const strata::MemoryRange reserved[] = {{base + 100, 300}};
    if (!pages.with_lock([&](Pages& p) { return p.adopt_map(usable, reserved); })) return false;

    strata::SpaceSource task{"task", heap, {.limit = 1024}};
    strata::Charged<strata::Borrowed<SharedPages>> mine{task, pages};
    void* stack = mine.allocate(3 * Pages::page_size);  // task.used() is three pages
    const bool limited = task.used() == 768 && mine.allocate(512) == nullptr;
    mine.deallocate(stack);
    return limited && task.used() == 0;
}

bool use_kinds() {
    if (!memory.add_region(sram, sizeof sram) ||
        !memory.add_region(tcm, sizeof tcm, {.tags = fast}) ||
        !memory.add_region(dma_ram, sizeof dma_ram, {.tags = dma, .cache_line = 32})) {
        return false;
    }
    void* table = memory.allocate(64, {.prefers = fast});
    strata::SpaceSource driver{"driver", dma_memory, {.limit = 512}};
    void* frame = driver.allocate(100);  // four whole lines

    const bool placed = memory.kind_of(table).tags == fast && driver.size_of(frame) == 128;
    memory.deallocate(table);
    driver.deallocate(frame);
    return placed;
}

}  // namespace

int main() { return use_pages() && use_kinds() ? 0 : 1; }
