#include "support/imagined_pages.hpp"

using namespace strata;
using namespace test;

TEST_CASE("pages conform, alone and as a top heap") {
    static constinit SmallPages pages;
    CHECK(pages.allocate(1) == nullptr);
    CHECK(pages.largest_free() == 0);
    CHECK(holds(testing::check_in_garbage(pages, {ram, 32768}, {.max_size = 400})));
    RealtimeHeap<Borrowed<SmallPages>> heap{pages};
    CHECK(holds(testing::check_heap(heap)));
    CHECK(is_all_free(pages));
}

TEST_CASE("a run keeps only its own pages, and buddies join again") {
    Imagined pages{16};
    void* five = pages.allocate(4 * page + 1);
    CHECK(five == at(nowhere));
    CHECK(pages.size_of(five) == 5 * page);
    CHECK(pages.free_pages() == 11);
    void* one = pages.allocate(0);
    CHECK(one == at(nowhere + 5 * page));
    CHECK(pages.allocate(8 * page + 1) == nullptr);
    CHECK(pages.resize(five, 2 * page));
    CHECK_FALSE(pages.resize(five, 2 * page + 1));
    CHECK(pages.free_pages() == 13);
    pages.deallocate(five);
    pages.deallocate(one);
    CHECK(pages.largest_free() == 16 * page);
}

TEST_CASE("random maps give exactly their open pages, each once") {
    constexpr size_t count = 200, unit = 64;
    const uintptr_t bases[] = {0, nowhere + 3 * unit, 0 - count * unit};
    for (uint32_t seed = 1; seed <= 30; ++seed) {
        Random random{seed};
        const uintptr_t base = bases[seed % 3];
        const auto some_range = [&](size_t most) {
            const size_t from = random.below(count * unit);
            return MemoryRange{base + from,
                               detail::smaller(random.size(0, most), count * unit - from)};
        };
        MemoryRange usable[12], reserved[8];
        for (MemoryRange& range : usable) range = some_range(60 * unit);
        for (MemoryRange& range : reserved) range = some_range(3 * unit);
        usable[0] = {base + (count - 9) * unit, 9 * unit}, usable[1] = {base, 9 * unit};

        SmallPages pages;
        REQUIRE(pages.adopt_map(usable, reserved, {ram + 1, pages.storage_for(count * unit, 20)}));
        bool free[count];
        size_t open = 0, wrong = 0;
        for (size_t i = 0; i < count; ++i) {
            free[i] = true;
            for (uintptr_t byte = base + i * unit, n = 0; n < unit; ++byte, ++n) {
                bool good = false;
                for (const MemoryRange r : usable) good = good || byte - r.base < r.size;
                for (const MemoryRange r : reserved) good = good && byte - r.base >= r.size;
                free[i] = free[i] && good && byte != 0;
            }
            open += free[i];
            wrong += pages.owns(at(base + i * unit)) != free[i];
        }
        CHECK(pages.capacity() == open * unit);

        const auto flip = [&](void* block, bool to) {
            const size_t first = (address_of(block) - base) / unit;
            for (size_t i = first; i < first + pages.footprint_of(block) / unit; ++i) {
                wrong += free[i] == to;
                free[i] = to;
            }
        };
        const auto has_block = [&](size_t length) {
            for (size_t i = 0, streak = 0; i < count; ++i) {
                streak = free[i] ? streak + 1 : 0;
                if (streak >= length && (base / unit + i + 1) % length == 0) return true;
            }
            return false;
        };
        void* held[24] = {};
        for (int step = 0; step < 200; ++step) {
            void*& block = held[random.below(24)];
            flip(block, true);
            pages.deallocate(block);
            const size_t alignment = size_t{1} << random.below(10), offset = word * random.below(3);
            block = pages.allocate_aligned(random.size(0, 9 * unit), alignment, offset);
            wrong += block != nullptr && !is_aligned(block, alignment, offset);
            flip(block, false);
            const size_t largest = pages.largest_free() / unit;
            wrong += largest != 0 ? !has_block(largest) || has_block(2 * largest) : has_block(1);
        }
        CHECK(pages.validate());
        for (void* block : held) pages.deallocate(block);
        CHECK(wrong == 0);
        CHECK(is_all_free(pages));
    }
}

TEST_CASE("metadata is carved once, from the longest stretch") {
    const uintptr_t base = address_of(ram);
    const MemoryRange usable[] = {{nowhere, page}, {base, 9 * page}, {nowhere + 2 * page, page}};
    Random{1}.scribble(ram, page);
    __builtin_memset(ram + page, 0x5A, 8 * page);
    Pages pages;
    REQUIRE(pages.adopt_map(usable));
    CHECK(pages.free_pages() == 10);
    CHECK_FALSE(pages.owns(ram));
    pages.deallocate(pages.allocate(3 * page));
    size_t changed = 0;
    for (size_t i = page; i < 9 * page; ++i) changed += ram[i] != 0x5A;
    CHECK(changed == 0);
    CHECK(pages.add_region(ram, page).error() == Error::overlaps);
    CHECK(is_all_free(pages));
}

TEST_CASE("a bad map is refused, and changes nothing") {
    Imagined pages{4};
    const MemoryRange good{address_of(ram), 4 * page}, wrapping{0 - page, page + 1};
    const MemoryRange twice[] = {good, {nowhere - page, 9 * page}};
    CHECK(pages.adopt_map(wrapping).error() == Error::bad_address);
    CHECK(pages.adopt_map(good, wrapping).error() == Error::bad_address);
    CHECK(pages.adopt_map({nullptr, 2}).error() == Error::bad_address);
    CHECK(pages.add_region(nullptr, 9 * page).error() == Error::bad_address);
    CHECK(pages.adopt_map({}).error() == Error::too_small);
    CHECK(pages.adopt_map(good, good).error() == Error::too_small);
    CHECK(pages.adopt_map(good, {}, {scratch_bytes, 16}).error() == Error::too_small);
    CHECK(pages.adopt_map(twice).error() == Error::overlaps);
    CHECK(pages.adopt_map(good, {}, {pages.storage, 200}).error() == Error::overlaps);
    CHECK(pages.capacity() == 4 * page);

    // Storage that lies in the map is kept out of it.
    CHECK(pages.adopt_map(good, {}, {ram + page + 8, 600}));
    CHECK(pages.capacity() == 7 * page);
    CHECK_FALSE(pages.owns(ram + page));
}

TEST_CASE("a tiny region is refused or usable, and never overstepped") {
    size_t strays = 0, taken = 0;
    for (size_t size = 0; size <= 300; ++size) {
        __builtin_memset(ram, 0x5A, 400);
        SmallPages pages;
        const size_t from = 1 + size % 9;
        const bool added = bool(pages.add_region(ram + from, size));
        if (added) __builtin_memset(pages.allocate(64), 0, 64), taken += bool(pages.validate());
        for (size_t i = 0; i < 400; ++i) strays += (!added || i - from >= size) && ram[i] != 0x5A;
    }
    CHECK(strays == 0);
    CHECK(taken > 50);
}

TEST_CASE("bad frees are named, and damage is found") {
    Imagined pages{16};
    FaultLog faults;
    void* run = pages.allocate(3 * page);
    pages.deallocate(at(nowhere + page));
    CHECK(faults.took(FaultKind::interior_pointer));
    pages.deallocate(at(nowhere + 8));
    CHECK(faults.took(FaultKind::interior_pointer));
    pages.deallocate(at(nowhere + 16 * page));
    CHECK(faults.took(FaultKind::foreign_pointer));
    CHECK(pages.free_pages() == 13);
    pages.deallocate(run);
    pages.deallocate(run);
    CHECK(faults.took(FaultKind::double_free));
    CHECK(reallocate(pages, run, 1) == nullptr);
    CHECK(faults.took(FaultKind::use_after_free));
    CHECK(is_all_free(pages));

    const size_t bits = detail::padding(pages.storage, word) + sizeof(detail::PageZone);
    for (size_t i = 0; i < 5 * 16; ++i) {
        pages.storage[bits + i / 8] ^= static_cast<unsigned char>(1 << i % 8);
        CHECK(pages.validate().error() == Error::damaged);
        pages.storage[bits + i / 8] ^= static_cast<unsigned char>(1 << i % 8);
    }
}

#if STRATA_DETAIL_DESKTOP
TEST_CASE("4 GiB") {
    constexpr size_t size = size_t{4} << 30;
    static unsigned char storage[Pages::storage_for(size)];
    static_assert(sizeof storage < 651 * 1024);
    Pages pages;
    REQUIRE(pages.adopt_map(MemoryRange{size, size}, {}, {storage, sizeof storage}));
    void* most = pages.allocate(size - 5000 * page);
    CHECK(pages.size_of(most) == size - 5000 * page);
    size_t singles = 0;
    while (pages.allocate(page) != nullptr) ++singles;
    CHECK(singles == 5000);
    for (size_t i = 0; i < 5000; ++i) pages.deallocate(at(2 * size - (1 + i * 7 % 5000) * page));
    pages.deallocate(most);
    CHECK(is_all_free(pages));
    CHECK(pages.allocate_aligned(size, size) == at(size));
}
#endif

TEST_CASE("a heap uses all of its pages, and gives empty spans back") {
    using Shared = LockedHeap<InterruptLock, Pages>;
    static constinit Shared pages;
    const auto free_pages = [] { return pages.with_lock([](Pages& p) { return p.free_pages(); }); };
    REQUIRE(pages.add_region(ram, sizeof ram));
    RealtimeHeap<Borrowed<Shared>> heap{pages};
    void* large = heap.allocate(8 * page + 100);
    void* rest = heap.allocate(page - 400);
    CHECK(rest != nullptr);
    CHECK(free_pages() == 127 - 9);
    heap.deallocate(large);
    heap.deallocate(rest);
    CHECK(free_pages() == 127);

    LeaHeap<Borrowed<Shared>> lea{pages};
    large = lea.allocate(32 * page + 100);
    rest = lea.allocate(8);
    lea.deallocate(large);
    CHECK((large != nullptr && rest != nullptr && free_pages() > 120));
}
