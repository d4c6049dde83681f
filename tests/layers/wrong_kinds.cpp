#include <strata/strata.hpp>

using namespace strata;

#ifdef CASE_KINDS_WITHOUT_SIZES
// error: KindHeap needs a heap that takes regions, aligns and knows its blocks' sizes
KindHeap<Arena> heap;
#endif

#ifdef CASE_TOO_MANY_KINDS
// error: a KindHeap has from 1 to 32 kinds, and at least as many regions
KindHeap<PageAllocator<>, NoLock, KindOptions{.kinds = 33, .regions = 40}> heap;
#endif

#ifdef CASE_LOCK_ABOVE_KINDS
// error: OfKind needs a KindHeap itself: give that its lock as a template argument
static_assert(sizeof(OfKind<LockedHeap<InterruptLock, KindHeap<PageAllocator<>>>>) != 0);
#endif
