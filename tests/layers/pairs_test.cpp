#include "support/conforms.hpp"

using namespace strata;
using test::conforms_over_rig;
using test::Counted;
using test::Counter;
using test::PlainHeap;
using test::Rig;

namespace {

using Internal = RealtimeHeap<StaticArena<512>>;

static_assert(FallbackHeap<test::SafeHeap, test::SafeHeap>::facts.interrupt_safe);
static_assert(!FallbackHeap<test::SafeHeap, PlainHeap>::facts.interrupt_safe);
static_assert(!HybridHeap<64, PlainHeap, LeaHeap<Arena>>::facts.bounded_time);

constinit FallbackHeap<Internal, PlainHeap> internal_then_external;

}  // namespace

TEST_CASE("pairs conform, whether a word or an address tells their blocks apart") {
    CHECK((conforms_over_rig<HybridHeap<32, FreelistHeap<Rig, 48>, Rig>>()));
    CHECK((conforms_over_rig<FallbackHeap<Internal, Rig>>()));
    CHECK((conforms_over_rig<FallbackHeap<Rig, Internal>>()));
}

TEST_CASE("a hybrid tells its sides apart when both draw on one unique heap") {
    using Shared = UniqueHeap<StatsHeap<Internal>>;
    HybridHeap<16, FreelistHeap<Shared, 32>, Shared> heap;
    void* large = heap.allocate(100);
    CHECK(heap.size_of(large) >= 100);
    heap.deallocate(large);
    CHECK(Shared::instance().statistics().used == 0);
}

TEST_CASE("a hybrid heap divides at its threshold") {
    Counter small{0, 2}, large{1, 2};
    HybridHeap<32, Counted, Counted> heap{small, large};
    void* block = heap.allocate(32);
    CHECK((small.out == 1 && large.out == 0));
    block = heap.reallocate(block, 100);
    CHECK((small.out == 0 && large.out == 1));
    heap.deallocate(block);
    heap.deallocate(heap.allocate(33));
    CHECK(large.last_request == 33 + default_alignment);
}

TEST_CASE("a fallback heap fills the first heap first, and adds no header") {
    auto& heap = internal_then_external;
    test::furnish(heap.secondary());
    SpaceSource owner{"owner", heap};
    void* inside = heap.allocate(300);
    void* outside = owner.allocate(300);
    CHECK((heap.primary().owns(inside) && heap.secondary().owns(outside)));
    CHECK(heap.footprint_of(inside) == Internal::footprint_for(300, 8, 0));
    CHECK(heap.allocate(heap.capacity()) == nullptr);

    inside = heap.reallocate(inside, 1000);
    CHECK((heap.secondary().owns(inside) && test::is_whole(heap.primary())));
    heap.deallocate(inside);
    owner.deallocate(outside);
    CHECK(test::is_whole(heap.secondary()));
}
