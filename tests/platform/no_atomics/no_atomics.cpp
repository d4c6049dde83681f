// Everything for several cores, on CPUs without atomics, in an image with no C library: a call to
// an `__atomic_*` function would not link.
#include "rp2040.hpp"

using namespace strata;

namespace {

struct Note final : Allocated {};

template <class H, class Lock, class Id>
bool use_everything(H& heap) {
    CoreCacheHeap<2, Borrowed<H>, CoreCacheOptions{.largest = 32}, Id, Lock> cached{heap};
    void* block = cached.allocate(20);
    cached.deallocate(block);
    SpaceSource root{"root", heap};
    CorePool<Note, 2, Lock, Id> pool{root, {.count = 1}};
    const Owned<Note> note{new (pool) Note};
    return block != nullptr && note && pool.available() == 0;
}

unsigned claims, clashes;

/// Stands in for a hardware lock, and notices what would be a deadlock on the chip.
template <unsigned Number>
struct Imitated {
    static inline bool held = false;
    static void lock() { ++claims, clashes += held, held = true; }
    static void unlock() { clashes += !held, held = false; }
};
struct Second {
    static size_t current() { return 1; }
};

using Shared = LockedHeap<CoreLock<Imitated<31>>, RealtimeHeap<StaticArena<1024>>>;
using Lock = CoreLock<Imitated<30>>;

constinit Shared shared;
constinit PHOThreadHeap<2, LockedHeap<Lock, RealtimeHeap<Borrowed<Shared>>>, Second> imitated{
    shared};

constinit Memory memory;
constinit Heaps real{memory};
volatile bool is_an_rp2040 = false;  // No emulated board is: its locks are only linked.

}  // namespace

#ifdef CASE_SPIN_LOCK
// error: this CPU has no atomic instructions: use a CoreLock over the chip's own lock
SpinLock refused;
#endif

int main() {
    if (is_an_rp2040) return use_everything<Heaps, Outer, SioCore>(real) ? 0 : 1;
    const bool worked = use_everything<decltype(imitated), Lock, Second>(imitated);
    return worked && claims > 0 && clashes == 0 ? 0 : 1;
}
