// Stacks of the other layers, and more heaps on pages.
#include "system/models/heap_model.hpp"

namespace models {
namespace {

using Eights = LinearClasses<2 * test::word, 8, 6>;
using Lists = StrictSegHeap<Eights, BoundedList<2>, SizeHeap<Rig>>;
using OnPages = Borrowed<PageAllocator<64>>;

template <class H>
constexpr auto on_pages = over_shared<H, PageAllocator<64>>;

constexpr Subject layered[] = {
    {"strict-seg", over_rig<ThresholdHeap<400, Lists>>},
    {"seg", over_rig<SegHeap<GeometricClasses<16, 4, 128>, DoublyLinkedList, Rig>>},
    {"hybrid", over_rig<HybridHeap<32, FreelistHeap<Rig, 48>, Rig>>},
    {"fallback", over_rig<FallbackHeap<RealtimeHeap<StaticArena<1024>>, Rig>>},
    {"utilities", over_rig<AnsiWrapper<ProfileHeap<WipingHeap<Rig>>>>},
    {"patrolled", in_regions<LockedHeap<InterruptLock, PatrolledHeap<PlainHeap>>>},
    {"deferring", over_rig<DeferredFreeHeap<LockedHeap<test::Mutex, Rig>>>},
    {"lea-on-pages", on_pages<LeaHeap<OnPages, small_spans>>},
    {"small-block-on-pages", on_pages<SmallBlockHeap<RealtimeHeap<OnPages, small_spans>>>},
    {"reap-on-pages", on_pages<Reap<OnPages, small_chunks>>},
};

}  // namespace

const Group layer_subjects{layered};

}  // namespace models
