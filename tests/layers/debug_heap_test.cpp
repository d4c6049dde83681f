#include "support/fixtures.hpp"

#include <strata/testing/conformance.hpp>

using namespace strata;
using test::word;

namespace {

using Debug = DebugHeap<test::CountedHeap, DebugOptions{.quarantine = 128 * word}>;
constexpr size_t guard = default_alignment;
constexpr size_t front = 10 * word + guard;
constexpr testing::Workload light{.max_size = 60, .steps = 300};

unsigned char* bytes(void* block) { return static_cast<unsigned char*>(block); }

/// Changes if any byte of the heap, or of the memory that it manages, does.
template <class H>
uint32_t digest_of(const H& heap) {
    uint32_t digest = 0;
    for (const unsigned char byte : test::scratch_bytes) digest = digest * 31 + byte;
    for (size_t i = 0; i < sizeof heap; ++i) digest = digest * 31 + detail::as_bytes(&heap)[i];
    return digest;
}

struct Bench {
    Bench() { test::furnish(heap); }

    /// Whether `misuse` is reported once as `kind`, and changes nothing.
    template <class Misuse>
    bool refuses(FaultKind kind, Misuse misuse) {
        const uint32_t before = digest_of(heap);
        misuse();
        return faults.took(kind) && digest_of(heap) == before;
    }
    bool refuses_to_free(FaultKind kind, void* block) {
        return refuses(kind, [&] { heap.deallocate(block); }) && faults.last().address == block;
    }
    bool ends_whole() {
        heap.trim();
        return test::is_whole(heap) && faults.count() == 0;
    }

    test::FaultLog faults;
    Debug heap;
};

using Locked = LockedHeap<InterruptLock, Debug>;
bool retry_twice(const Failure& failure) { return failure.retries < 2; }

const char* current_job = nullptr;
const void* job_in_hand() { return current_job; }

}  // namespace

TEST_CASE("DebugHeap conforms, and accuses no innocent user") {
    const test::FaultLog faults;
    CHECK(testing::check_layer<DebugHeap<testing::Rig>>(test::scratch(), light).broken == nullptr);
    Debug heap;
    CHECK(testing::check_in_garbage(heap, test::scratch(), light).broken == nullptr);
    heap.trim();
    CHECK(heap.statistics().used == 0);
    CHECK(faults.count() == 0);
}

TEST_CASE("DebugHeap goes over a heap that cannot align, and can do without a quarantine") {
    test::FaultLog faults;
    DebugHeap<KingsleyHeap<Arena>, DebugOptions{.guard = 3, .quarantine = 0}> heap;
    CHECK(testing::check_in_garbage(heap, test::scratch(), light).broken == nullptr);
    void* block = heap.allocate(1);
    heap.deallocate(block);
    heap.deallocate(block);
    CHECK(faults.took(FaultKind::foreign_pointer));
}

TEST_CASE("DebugHeap names a second free, and any other use of a freed block") {
    Bench b;
    void* block = b.heap.allocate(2000);  // More than the quarantine holds.
    b.heap.deallocate(block);
    CHECK(b.refuses_to_free(FaultKind::double_free, block));
    CHECK(b.faults.last().bytes == 2000);
    CHECK(b.refuses(FaultKind::double_free, [&] { b.heap.deallocate_sized(block, 2000); }));
    CHECK(b.refuses(FaultKind::use_after_free, [&] { CHECK(b.heap.size_of(block) == 0); }));
    CHECK(b.refuses(FaultKind::use_after_free, [&] { CHECK_FALSE(b.heap.resize(block, 1)); }));
    CHECK(b.refuses(FaultKind::use_after_free, [&] { CHECK(!b.heap.reallocate(block, 1)); }));
    CHECK(b.ends_whole());
    CHECK(b.refuses_to_free(FaultKind::foreign_pointer, block));
}

TEST_CASE("DebugHeap tells foreign and interior pointers without reading them") {
    Bench b;
    unsigned char* block = bytes(b.heap.allocate(40));
    int local = 0;
    CHECK(b.refuses_to_free(FaultKind::foreign_pointer, &local));
    const uintptr_t unmapped[] = {1, front, 0x6000'0000, UINTPTR_MAX};
    for (const uintptr_t address : unmapped) {
        CHECK(b.refuses_to_free(FaultKind::foreign_pointer, reinterpret_cast<void*>(address)));
    }
    unsigned char* const inside[] = {block - front, block - 1, block + 1, block + 40};
    for (unsigned char* pointer : inside) {
        CHECK(b.refuses_to_free(FaultKind::interior_pointer, pointer));
        CHECK(b.faults.last().bytes == 40);
    }
    CHECK(b.refuses_to_free(FaultKind::foreign_pointer, block + 40 + guard));
    CHECK(b.refuses(FaultKind::wrong_size, [&] { b.heap.deallocate_sized(block, 39); }));
    CHECK(b.refuses(FaultKind::wrong_size, [&] { b.heap.deallocate_sized(block, 41); }));
    b.heap.deallocate_sized(block, 40);
    CHECK(b.ends_whole());
}

TEST_CASE("DebugHeap sees a write to any byte of a guard or a header") {
    Bench b;
    unsigned char* block = bytes(b.heap.allocate(13));
    const auto sees = [&](unsigned char& byte, FaultKind kind) {
        byte ^= 0x80;
        const bool seen =
            b.refuses_to_free(kind, block) && !b.heap.validate() && b.faults.took(kind);
        byte ^= 0x80;
        return seen;
    };
    for (size_t i = 0; i < guard; ++i) {
        CHECK(sees(block[13 + i], FaultKind::overflow));
        CHECK(sees(*(block - 1 - i), FaultKind::underflow));
    }
    for (size_t i = 0; i < 8 * word; ++i) {
        const bool padding = i >= 6 * word + 2 && i < 7 * word;
        if (!padding) CHECK(sees((block - front)[i], FaultKind::damaged_header));
    }
    REQUIRE(b.heap.resize(block, 5));
    CHECK(sees(block[5], FaultKind::overflow));
    b.heap.deallocate(block);
    CHECK(b.ends_whole());
}

TEST_CASE("DebugHeap follows no link out of a damaged header, whichever block has it") {
    for (size_t victim = 0; victim < 12; ++victim) {
        Bench b;
        void* blocks[12];
        for (void*& block : blocks) block = b.heap.allocate(8);
        for (size_t i = 0; i < 12; i += 3) b.heap.deallocate(blocks[i]);
        __builtin_memset(bytes(blocks[victim]) - front, 0x65, 8 * word);

        for (size_t i = 0; i < 12; ++i) {
            if (i % 3 != 0) b.heap.deallocate(blocks[i]);
            b.heap.deallocate(b.heap.allocate(8));
        }
        b.heap.trim();
        CHECK(b.heap.validate().error() == Error::faulted);
        CHECK(b.faults.last().kind == FaultKind::damaged_header);
        CHECK(b.faults.last().address == blocks[victim]);
    }
}

TEST_CASE("DebugHeap fills blocks, and finds a write to a freed one as it leaves quarantine") {
    Bench b;
    unsigned char* block = bytes(b.heap.allocate(20));
    CHECK((block[0] == 0xCD && block[19] == 0xCD));
    unsigned char* moved = bytes(b.heap.reallocate(block, 10));
    CHECK((block[0] == 0xDD && block[19] == 0xDD));
    b.heap.deallocate(moved);

    block[19] = 1;
    CHECK(b.refuses(FaultKind::write_after_free, [&] { CHECK_FALSE(b.heap.validate()); }));
    for (int i = 0; i < 40; ++i) b.heap.deallocate(b.heap.allocate(20));
    CHECK(b.faults.took(FaultKind::write_after_free));
    CHECK(b.faults.last().address == block);
    CHECK((block[0] == 0xDD && block[19] == 1));  // Kept as evidence.
    CHECK(b.heap.statistics().used < 200 * word);
}

TEST_CASE("DebugHeap empties its quarantine before it refuses, unless that cannot help") {
    Bench b;
    const size_t largest = b.heap.largest_free();
    b.heap.deallocate(b.heap.allocate(100));
    CHECK(b.heap.allocate(unlimited) == nullptr);
    CHECK(b.heap.allocate_aligned(8, 3) == nullptr);
    CHECK(b.heap.statistics().largest_free < largest);
    void* all = b.heap.allocate(largest);
    REQUIRE(all != nullptr);
    CHECK(b.heap.reallocate(all, largest - 1) == all);
    b.heap.deallocate(all);
    CHECK(b.ends_whole());
}

TEST_CASE("DebugHeap lists live blocks with their sites") {
    test::FaultLog faults;
    DebugHeap<test::PlainHeap, DebugOptions{}, job_in_hand> heap;
    test::furnish(heap);
    void* const unnamed[] = {heap.allocate(1), heap.allocate(2), heap.reallocate(nullptr, 3)};
    uintptr_t sites[3] = {};
    heap.for_each_live([&](const LiveBlock& block) {
        CHECK(block.address == unnamed[block.size - 1]);
        sites[block.size - 1] = test::address_of(block.site);
    });
    CHECK((sites[0] < sites[1] && sites[1] < sites[2] && sites[2] - sites[0] < 1000));
    CHECK(heap.report_leaks() == 3);
    CHECK(faults.count() == 3);
    for (void* block : unnamed) heap.deallocate(block);

    current_job = "parser";
    heap.allocate(7);
    test::Text listing, expected;
    print(heap, listing);
    expected("strata: 1 block not freed, 7 bytes, allocated from 0x");
    expected(detail::Digits{test::address_of(current_job), 16}.text());
    expected("\n");
    CHECK(__builtin_memcmp(&listing, &expected, sizeof listing) == 0);
}

TEST_CASE("DebugHeap works under a lock and an owner, which a bad free leaves unchanged") {
    test::FaultLog faults;
    LockedHeap<InterruptLock, Debug> heap;
    SpaceSource owner{"owner", test::furnish(heap)};
    CHECK(testing::check_heap(owner, light).broken == nullptr);

    unsigned char* kept = bytes(owner.allocate(24));
    const size_t used = owner.used();
    void* freed = owner.allocate(24);
    owner.deallocate(freed);
    test::in_interrupt([&] { owner.deallocate(freed); });
    CHECK(faults.took(FaultKind::double_free));
    kept[24] ^= 1;
    owner.deallocate(kept);
    CHECK(faults.took(FaultKind::overflow));
    CHECK(owner.used() == used);
    kept[24] ^= 1;
    owner.deallocate(kept);
    CHECK(owner.used() == 0);

    *(bytes(kept) - word) ^= 1;
    heap.trim();
    CHECK(faults.took(FaultKind::write_after_free));
}

TEST_CASE_TEMPLATE("reallocating a bad pointer above DebugHeap is one fault, and changes nothing",
                   H, Locked, ProfileHeap<Debug>, FailureHandlerHeap<Locked, retry_twice>) {
    test::FaultLog faults;
    H heap;
    unsigned char* live = bytes(test::furnish(heap).allocate(24));
    void* freed = heap.allocate(24);
    heap.deallocate(freed);
    const auto refuses = [&](FaultKind kind, void* block) {
        const uint32_t before = digest_of(heap);
        return heap.reallocate(block, 0) == nullptr && faults.took(kind) &&
               heap.reallocate(block, 100) == nullptr && faults.took(kind) &&
               reallocate_aligned(heap, block, 100, 256) == nullptr && faults.took(kind) &&
               digest_of(heap) == before;
    };
    CHECK(refuses(FaultKind::use_after_free, freed));
    CHECK(refuses(FaultKind::interior_pointer, live + word));
    CHECK(refuses(FaultKind::foreign_pointer, &faults));
    live[24] ^= 1;
    CHECK(refuses(FaultKind::overflow, live));
    live[24] ^= 1;

    CHECK(heap.reallocate(live, 100) != nullptr);
    CHECK(heap.reallocate(heap.allocate(0), 100) != nullptr);
    CHECK(faults.count() == 0);
}

TEST_CASE("a free that DebugHeap refuses is not counted by a profile above it") {
    test::FaultLog faults;
    ProfileHeap<Debug> heap;
    void* block = test::furnish(heap).allocate(24);
    heap.deallocate(block);
    heap.deallocate(block);
    CHECK(faults.took(FaultKind::double_free));
    CHECK(heap.profile().blocks == 0);
}

TEST_CASE("DebugHeap over an owner reports its leaks at its end, and returns everything") {
    test::FaultLog faults;
    test::PlainHeap heap;
    SpaceSource owner{"owner", test::furnish(heap)};
    {
        DebugHeap<Borrowed<SpaceSource>> debug{owner};
        CHECK(testing::check_heap(debug, light).broken == nullptr);
        CHECK(debug.allocate(33) != nullptr);
    }
    CHECK(faults.took(FaultKind::leaked_block));
    CHECK(faults.last().bytes == 33);
    CHECK(owner.used() == 0);
}
