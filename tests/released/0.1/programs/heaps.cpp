// The top heaps, the general heaps and the regions.
#include "check.hpp"

namespace user {

using namespace strata;

alignas(64) static unsigned char ram[8][16384];

constexpr HeapOptions wide{.alignment = 32, .offset = sizeof(void*), .growth = 1024};
constexpr RegionOptions chunks{.first_chunk = 512, .largest_chunk = 4096, .alignment = 16};

constinit Plain<65536> shared;
using Lent = Borrowed<Plain<65536>>;

static void arenas() {
    static constinit StaticArena<1024> inside;
    allocates(inside);
    aligns(inside);
    CHECK(inside.capacity() == 1024 && inside.owns(inside.allocate(1)) && !inside.owns(ram));
    const Bytes rest = inside.rest();
    CHECK(inside.take_rest().data() == rest.data() && inside.allocate(1) == nullptr);

    static constinit Arena given;
    CHECK(given.add_region(ram[0], sizeof ram[0]));
    CHECK(given.add_region(ram[0], 100).error() == Error::overlaps);
    allocates(given);
    aligns(given);
    CHECK(given.capacity() > sizeof ram[0] / 2 && given.owns(given.allocate(1)));
    CHECK(!given.take_rest().empty() && given.allocate(1) == nullptr);
}

template <class H>
static void takes_a_region(H& heap, unsigned char (&region)[16384]) {
    CHECK(heap.add_region(nullptr, 4096).error() == Error::bad_address);
    CHECK(heap.add_region(region, sizeof region));
    CHECK(heap.capacity() > sizeof region / 2 && heap.capacity() <= sizeof region);
    void* block = heap.allocate(8);
    CHECK(heap.owns(block) && !heap.owns(&heap));
    heap.deallocate(block);
}

template <class H>
static void walks(H& heap) {
    void* block = heap.allocate(500);
    size_t found = 0;
    CHECK(heap.walk([&](const BlockInfo& info) {
        const auto* start = static_cast<const char*>(info.address);
        found += info.used && start <= block && block < start + info.size;
    }));
    CHECK(found == 1 && heap.validate());
    heap.deallocate(block);
}

static void realtime() {
    static constinit RealtimeHeap<Arena> heap;
    static_assert(decltype(heap)::facts.bounded_time && decltype(heap)::facts.reuses_memory);
    takes_a_region(heap, ram[1]);
    is_general(heap);
    walks(heap);
    void* largest = heap.allocate(heap.largest_free());
    CHECK(largest != nullptr && heap.allocate(1000) == nullptr);
    heap.deallocate(largest);
    void* block = heap.allocate(100);
    CHECK(heap.footprint_of(block) == heap.footprint_for(100, default_alignment, 0));

    RealtimeHeap<Lent, wide> growing{shared};
    static_assert(decltype(growing)::facts.alignment == 32);
    is_general(growing);
}

static void other_general_heaps() {
    static constinit FastHeap<Arena> fast;
    takes_a_region(fast, ram[2]);
    is_general(fast);
    walks(fast);
    fast.trim();
    CHECK(!fast.trim());

    static constinit LeaHeap<Arena> lea;
    takes_a_region(lea, ram[3]);
    is_general(lea);
    lea.trim();
    CHECK(!lea.trim());

    static constinit KingsleyHeap<Arena> kingsley;
    takes_a_region(kingsley, ram[4]);
    allocates(kingsley);
    reallocates(kingsley);

    static constinit CoalescingKingsleyHeap<Arena, wide> coalescing;
    takes_a_region(coalescing, ram[5]);
    is_general(coalescing);

    constexpr SmallBlockOptions options{.max_size = 256, .step = 16, .alignment = 8};
    static constinit SmallBlockHeap<RealtimeHeap<Arena>, options> small;
    takes_a_region(small, ram[6]);
    is_general(small);
    void* blocks[100];
    for (void*& block : blocks) CHECK((block = small.allocate(12)) != nullptr);
    for (void* block : blocks) small.deallocate_sized(block, 12);
    CHECK(small.largest_free() > 256);
}

template <class H>
static void is_a_region(H& heap) {
    allocates(heap);
    void* block = heap.allocate(100);
    CHECK(heap.owns(block) && heap.held() >= 100);
    heap.clear();
    CHECK(heap.held() == 0 && !heap.owns(block));
}

static void zones() {
    ZoneHeap<Lent, chunks> zone{shared};
    ChunkHeap<Lent, 512> chunked{shared};
    XallocHeap<Lent> xalloc{shared};
    aligns(zone);
    aligns(xalloc);
    is_a_region(zone);
    is_a_region(chunked);
    is_a_region(xalloc);

    RegionHeap<Lent, chunks> region{shared};
    const Bytes first = region.allocate_chunk(10), second = region.allocate_chunk(10, 1000);
    CHECK(region.newest().data() == second.data() && region.size_of(second.data()) >= 1000);
    CHECK(region.older_than(second).data() == first.data());
    is_a_region(region);
}

static void obstacks() {
    ObstackHeap<Lent> stack{shared};
    const ObstackHeap<Lent>::Mark scope = stack.mark();
    CHECK(stack.append("abX", 3) && stack.resize_growing(2) && stack.append('\0'));
    CHECK(stack.growing().size() == 3 && stack.allocate(1) == nullptr);
    const auto* name = static_cast<const char*>(stack.finish());
    CHECK(strcmp(name, "ab") == 0 && stack.rewind(stack.allocate(50)) && !stack.rewind(ram));
    CHECK(stack.rewind(scope) && stack.mark() == scope);
    aligns(stack);
    is_a_region(stack);
}

static void reaps() {
    Reap<Lent, chunks> connection{shared};
    NestedHeap<ZoneHeap<Lent>> request{shared};
    is_general(connection);
    CHECK(request.nest_in(connection) && !connection.nest_in(request));
    CHECK(request.allocate(10) != nullptr);
    is_a_region(connection);
    CHECK(request.held() == 0);

    static constinit Reap<Arena> alone;
    takes_a_region(alone, ram[7]);
    is_general(alone);

    ClearOptimizedHeap<RegionHeap<Lent>, 16> spelled_out{shared};
    is_general(spelled_out);
    is_a_region(spelled_out);
}

static int run() {
    arenas();
    realtime();
    other_general_heaps();
    zones();
    obstacks();
    reaps();
    return passed();
}

}  // namespace user

int main() { return user::run(); }
