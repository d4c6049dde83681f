#include <strata/strata.hpp>

using namespace strata;
using Plain = RealtimeHeap<Arena>;

bool handler(const Failure&);
using Handled = FailureHandlerHeap<Plain, handler>;

struct Mutex {
    static constexpr LockFacts facts{.may_sleep = true, .thread_safe = true};
    LockState acquire();
    void release(LockState);
};

struct Unaligned {
    static constexpr Facts facts{};
    void* allocate(size_t);
    void deallocate(void*);
};

FailureHandlerHeap<LockedHeap<Mutex, Plain>, handler> right_order;
LockedHeap<NoLock, Handled> no_lock_is_held;

#ifdef CASE_HANDLER_UNDER_LOCK
// error: a failure handler must not run under a lock: put FailureHandlerHeap outermost
LockedHeap<InterruptLock, Handled> heap;
#endif

#ifdef CASE_HANDLER_FAR_UNDER_MUTEX
// error: a failure handler must not run under a lock: put FailureHandlerHeap outermost
LockedHeap<Mutex, DebugHeap<FallbackHeap<Plain, RealtimeHeap<UniqueHeap<Handled>>>>> heap;
#endif

#ifdef CASE_HANDLER_UNDER_REGIONS
// error: a failure handler must not run under a lock: put FailureHandlerHeap outermost
LockedHeap<InterruptLock, ZoneHeap<XallocHeap<Reap<LeaHeap<Borrowed<Handled>>>>>> heap;
#endif

#ifdef CASE_DEBUG_UNALIGNED
// error: DebugHeap needs a heap whose blocks are aligned for a pointer
DebugHeap<Unaligned> heap;
#endif

#ifdef CASE_CLASS_UNALIGNED
// error: this heap cannot align the class's objects
struct Point {
    int x;
};
PerClassHeap<Point, Unaligned> point;
#endif

#ifdef CASE_NO_SINK
// error: a trace's sink must be callable with a const strata::TraceEvent&
TraceHeap<Plain, int> heap;
#endif

#ifdef CASE_PATROL_OVER_LOCK
// error: PatrolledHeap goes under the lock, and over a heap that walks in steps
PatrolledHeap<LockedHeap<InterruptLock, RealtimeHeap<Arena>>> heap;
#endif

#ifdef CASE_WIPING_WITHOUT_SIZES
// error: WipingHeap needs a heap that knows its blocks' sizes
WipingHeap<Arena> heap;
#endif

#ifdef CASE_LAYERED_POOL_WITHOUT_SLOTS
// error: a LayeredPool's layers must stand on PoolSlots, with the pool's own lock type
static_assert(sizeof(LayeredPool<int, WipingHeap<RealtimeHeap<Arena>>>) != 0);
#endif
