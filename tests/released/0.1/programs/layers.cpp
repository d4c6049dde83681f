// The building blocks, and the layers that go over any heap.
#include "check.hpp"

namespace user {

using namespace strata;

constinit Plain<65536> shared;
using Lent = Borrowed<Plain<65536>>;

template <class List>
static void lists_blocks() {
    void* block[2];
    static_assert(List::min_size <= sizeof block && List::max_length >= 1);
    List list;
    CHECK(list.push(block) && list.pop() == block && list.pop() == nullptr);
}

static void free_lists() {
    lists_blocks<SinglyLinkedList>();
    lists_blocks<DoublyLinkedList>();
    lists_blocks<BoundedList<2>>();
    void* block[2];
    DoublyLinkedList ring;
    SinglyLinkedList stack;
    ring.push(block);
    ring.remove(block);
    stack.push(block);
    CHECK(stack.take_first([](void*) { return true; }) == block && stack.empty() && ring.empty());

    FreelistHeap<StaticArena<1024>, 48> nodes;
    BoundedFreelistHeap<8, Lent> cache{shared};
    AdaptHeap<DoublyLinkedList, Lent, 32> queue{shared};
    allocates(nodes);
    allocates(cache);
    allocates(queue);
    CHECK(nodes.allocate(49) == nullptr && cache.trim() && !cache.trim());
}

static void segregated_fits() {
    using Linear = LinearClasses<16, 16, 8>;
    static_assert(Linear::count == 8 && Linear::size(1) == 32);
    static_assert(Linear::class_for(17) == 1 && Linear::class_within(31) == 0);
    static_assert(PowersOfTwo<1024, 16>::size(2) == 64 && PowersOfTwo<>::size(0) == 8);

    using Strict = StrictSegHeap<Linear, SinglyLinkedList, SizeHeap<Lent>>;
    Strict strict{shared};
    reallocates(strict);
    void* block = strict.allocate(20);
    strict.deallocate_sized(block, 20);
    CHECK(strict.reuse(20) == block);
    strict.deallocate(block);
    CHECK(strict.trim());

    ThresholdHeap<4096, Strict> emptied{shared};
    SegHeap<GeometricClasses<16, 4, 1024>, DoublyLinkedList, SizeHeap<Lent, 16>> searched{shared};
    is_general(emptied);
    reallocates(searched);
    CHECK(searched.trim());

    CoalesceableHeap<Lent, HeapOptions{.growth = 512}> tagged{shared};
    allocates(tagged);
    using Joined = CoalesceHeap<SegHeap<PowersOfTwo<>, DoublyLinkedList, CoalesceableHeap<Lent>>>;
    Joined joined{shared};
    SelectTopHeap<1024, Joined> selecting{shared};
    void* alone = joined.allocate_from_top(100);
    CHECK(alone != nullptr);
    joined.deallocate(alone);
    is_general(joined);
    is_general(selecting);
}

static void pairs() {
    static constinit HybridHeap<64, Plain<4096>, Plain<8192>> hybrid;
    is_general(hybrid);
    CHECK(hybrid.small().owns(hybrid.allocate(64)) && hybrid.large().owns(hybrid.allocate(65)));

    static constinit FallbackHeap<Plain<1024>, Lent> fallback{shared};
    is_general(fallback);
    CHECK(fallback.primary().owns(fallback.allocate(100)));
    void* outside = fallback.allocate(2000);
    CHECK(shared.owns(outside) && fallback.secondary().size_of(outside) >= 2000);
}

static void locks_and_statistics() {
    alignas(16) static unsigned char region[8192];
    static constinit LockedHeap<InterruptLock, StatsHeap<RealtimeHeap<Arena>>> heap;
    CHECK(heap.add_region(region, sizeof region));
    is_general(heap);
    void* block = heap.allocate(100);
    heap.reset_low_water();
    const size_t failures = heap.statistics().failures;
    CHECK(heap.allocate(100000) == nullptr && heap.owns(block));
    const Statistics now = heap.statistics();
    CHECK(now.capacity == heap.capacity() && now.used + now.free == now.capacity);
    CHECK(now.used == heap.footprint_of(block) && now.low_water == now.free);
    CHECK(now.largest_free == heap.largest_free() && now.failures == failures + 1);

    size_t used = 0;
    CHECK(heap.walk([&](const BlockInfo& info) { used += info.used ? info.size : 0; }));
    CHECK(used == now.used && heap.validate());
    CHECK(heap.with_lock([](auto& inner) { return inner.validate(); }));
    heap.lock().release(heap.lock().acquire());
}

struct LastCall {
    static constexpr bool bounded_time = true;
    void operator()(const TraceEvent& event) { last = event; }
    TraceEvent last{};
};

static void profiles_and_traces() {
    static constinit ProfileHeap<Plain<>> profiled;
    CHECK(profiled.allocate(3) != nullptr && profiled.allocate(100000) == nullptr);
    const Profile seen = profiled.profile();
    CHECK(seen.requests[0] == 1 && seen.requests[Profile::size_classes - 1] == 1);
    CHECK(Profile::largest_in(0) == 4 && seen.failures == 1 && seen.blocks == 1);
    CHECK(seen.peak_blocks == 1 && seen.used == seen.peak_used && seen.largest_free <= seen.free);
    CHECK(seen.total_asked == 3 && seen.total_taken == seen.used);
    CHECK(seen.internal_fragmentation() > 0 && seen.external_fragmentation() < 100);
    Text text;
    print(seen, text);
    CHECK(text.has("fragmentation"));
    is_general(profiled);

    alignas(16) static unsigned char region[8192];
    static constinit TraceHeap<RealtimeHeap<Arena>, LastCall> traced;
    const TraceEvent& last = traced.sink().last;
    CHECK(traced.add_region(region, sizeof region) && last.kind == TraceKind::add_region);
    void* block = traced.allocate_aligned(100, 32, sizeof(void*));
    CHECK(last.kind == TraceKind::allocate && last.error == Error::none && last.block == block);
    CHECK(last.source == &traced && last.size == 100 && last.alignment == 32 && last.offset != 0);
    CHECK(traced.resize(block, 10) && last.kind == TraceKind::resize);
    traced.deallocate(block);
    CHECK(last.kind == TraceKind::deallocate);
    TraceHeap<Lent> recorded{shared};
    is_general(recorded);
}

static Failure last_failure;
static bool try_twice(const Failure& failure) {
    last_failure = failure;
    return failure.retries == 0;
}

struct Node {
    Node* next = nullptr;
};
struct FastNode : PerClassHeap<Node, FreelistHeap<StaticArena<1024>>> {};

static void utilities() {
    constexpr FailureHandler handler = try_twice;
    static constinit FailureHandlerHeap<Locked<4096>, handler> insisting;
    is_general(insisting);
    CHECK(insisting.allocate(3000) != nullptr && insisting.allocate(3000) == nullptr);
    CHECK(last_failure.size == 3000 && last_failure.alignment == default_alignment);
    CHECK(last_failure.retries == 1 && last_failure.curable);

    AnsiWrapper<Lent> ansi{shared};
    is_general(ansi);
    auto* zeros = static_cast<int*>(ansi.allocate_zeroed(4, sizeof(int)));
    CHECK(zeros != nullptr && zeros[3] == 0 && ansi.allocate_zeroed(unlimited, 2) == nullptr);

    UniqueHeap<Lent, struct Tag, shared> one, same;
    is_general(one);
    CHECK(&one.instance() == &same.instance());

    const FastNode* node = new FastNode;
    CHECK(node != nullptr && FastNode::class_heap().owns(node));
    delete node;
}

struct Mutex : NoLock {
    static constexpr LockFacts facts{.may_sleep = true, .thread_safe = true};
};

static void deferred_frees() {
    static constinit DeferredFreeHeap<LockedHeap<Mutex, Plain<>>, InterruptLock> heap;
    is_general(heap);
    CHECK(!heap.trim());
}

static int run() {
    free_lists();
    segregated_fits();
    pairs();
    locks_and_statistics();
    profiles_and_traces();
    utilities();
    deferred_frees();
    return passed();
}

}  // namespace user

int main() { return user::run(); }
