#include <strata/strata.hpp>

using namespace strata;
using Plain = RealtimeHeap<Arena>;

#ifdef CASE_STRICT_SEG_WITHOUT_SIZES
// error: StrictSegHeap needs block sizes: put a SizeHeap below it
StrictSegHeap<PowersOfTwo<>, SinglyLinkedList, Arena> heap;
#endif

#ifdef CASE_CLASS_TOO_SMALL
// error: the first class is too small to be listed
StrictSegHeap<LinearClasses<2, 2, 4>, SinglyLinkedList, Plain> heap;
#endif

#ifdef CASE_BOUNDED_LIST_OVER_AN_ARENA
// error: a bounded list would lose blocks over a heap that does not reuse them
BoundedFreelistHeap<4, Arena> heap;
#endif

#ifdef CASE_LIST_ABOVE_THE_LOCK
// error: this heap is not safe in interrupts
Require<Needs{.interrupt_safe = true}, FreelistHeap<LockedHeap<InterruptLock, Plain>>> heap;
#endif

#ifdef CASE_NOTHING_TO_COALESCE
// error: CoalesceHeap goes over a SegHeap of DoublyLinkedLists over a CoalesceableHeap
CoalesceHeap<Plain> heap;
#endif

#ifdef CASE_THRESHOLD_WITHOUT_LISTS
// error: ThresholdHeap goes directly over a StrictSegHeap
ThresholdHeap<100, Plain> heap;
#endif

#ifdef CASE_SMALL_HEAP_TOO_SMALL
// error: the small heap cannot give blocks of the threshold's size
HybridHeap<64, FreelistHeap<Arena, 32>, Plain> heap;
#endif

#ifdef CASE_KINGSLEY_CANNOT_ALIGN
// error: this heap cannot align its blocks on request
KingsleyHeap<Arena> heap;
void* block = allocate_aligned(heap, 8, 64);
#endif
