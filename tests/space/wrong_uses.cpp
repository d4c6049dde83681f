#include <strata/strata.hpp>

using namespace strata;

struct Message : Allocated {};
struct Frame : Message {};
constinit RealtimeHeap<Arena> heap;
constinit SpaceSource root{"root", heap};

#ifdef CASE_NEW_WITHOUT_A_SOURCE
// error: deleted function
Message* make() { return new Message; }
#endif

#ifdef CASE_ARRAY
// error: no matching function for call to
Message* make() { return new (root) Message[2]; }
#endif

#ifdef CASE_DELETE_THROUGH_ALLOCATED
// error: is protected
void destroy(Allocated* object) { delete object; }
#endif

#ifdef CASE_OWNED_BASE_WITHOUT_VIRTUAL_DESTRUCTOR
// error: an object can be owned through its base only if that has a virtual destructor
Owned<Message> make() { return Owned<Frame>{new (root) Frame}; }
#endif

#ifdef CASE_OWNER_WITHOUT_SIZES
// error: an owner needs a heap that knows its blocks' sizes
Arena arena;
SpaceSource owner{"owner", arena};
#endif

#ifdef CASE_ROOT_WITHOUT_THE_LOCK
// error: a root owner's accounts need its heap's lock
using Safe = LockedHeap<InterruptLock, RealtimeHeap<Arena>>;
struct Hiding : Layer<Safe, Pass::allocation | Pass::deallocation | Pass::sizes> {
    static constexpr Facts facts = Safe::facts;
} hiding;
SpaceSource owner{"owner", hiding};
#endif

#ifdef CASE_POOL_OVERFLOWS
// error: this pool is larger than memory can be
PoolStorage<Frame, PoolOptions{.count = SIZE_MAX / 4, .buffer = 64}> storage;
#endif

#ifdef CASE_POOL_BUFFER_ALIGNMENT
// error: a buffer's alignment must be a power of two
PoolStorage<Frame, PoolOptions{.count = 1, .buffer = 64, .buffer_alignment = 3}> storage;
#endif

#ifdef CASE_POOL_THAT_SLEEPS
// error: a pool never blocks, so its lock must not sleep
struct Mutex : NoLock {
    static constexpr LockFacts facts{.may_sleep = true};
};
Pool<Frame, Mutex> pool;
#endif

#ifdef CASE_CHARGED_WITHOUT_SIZES
// error: Charged needs a heap that knows its blocks' sizes
static_assert(sizeof(Charged<Arena>) != 0);
#endif
