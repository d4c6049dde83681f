// A real interrupt at every instruction of the calls that threads share with interrupts.
#include "support/sweep_scene.hpp"

#include "support/threads.hpp"

using namespace strata;
using namespace test;

namespace {

/// One of the two sides takes the pool to its low mark, and the other back to its high one.
template <class Lock>
struct Marks {
    PoolStorage<Job, PoolOptions{.count = 3}> storage;
    WaitingPool<Job, NoSignal, Lock> pool{storage};
    Pressure pressure;
    const bool marked = bool(pool.set_water_marks(pressure.marks(0, 2)));
    void* held[3] = {pool.get(), pool.get(), nullptr};

    void get() { held[2] = pool.get(); }
    void interrupt() { pool.put(held[0]), pool.put(held[1]); }
    bool balances() { return pool.available() == 2 && !pressure.scarce && pressure.alternates; }
};

struct FlagSignal {
    void post() { posted = true; }
    void wait() const {
        while (!posted) continue;
    }
    bool wait(unsigned polls) const {
        while (!posted && polls != 0) --polls;
        return posted;
    }

    volatile bool posted = false;
};

/// The only block is freed before, during or after a wait that times out.
template <class Lock>
struct Waiting {
    PoolStorage<Job, PoolOptions{.count = 1}> storage;
    WaitingPool<Job, FlagSignal, Lock> pool{storage};
    void* theirs = pool.get();
    void* mine = nullptr;

    void wait() { mine = pool.get(3U); }
    void interrupt() { pool.put(theirs); }
    bool balances() {
        return pool.available() + (mine != nullptr) == 1 && pool.refused() == (mine == nullptr);
    }
};

struct Note;
ThreadCache<Note>* running;
ThreadCache<Note>& running_cache() { return *running; }
struct Note final : Cached<Note, running_cache> {};

struct Caching {
    SafeHeap heap;
    const bool furnished = bool(heap.add_region(scratch_bytes, 1024));
    SpaceSource owner{"owner", heap};
    ThreadCache<Note> cache{owner};
    Note* theirs = (running = &cache, new Note);
    Note* mine = new Note;

    void renew() { delete mine, mine = new Note; }
    void interrupt() { delete theirs, theirs = new Note; }
    bool balances() {
        const bool apart = mine != theirs;
        delete mine, delete theirs;
        cache.trim();
        return apart && owner.used() == 0;
    }
};

}  // namespace

TEST_CASE("the last word on the water marks is the true one") {
    CHECK(sweep_scene("water marks", &Marks<InterruptLock>::get).failures == 0);
    CHECK(sweep_scene("water marks, no lock", &Marks<MissingLock>::get, false).failures > 0);
}

TEST_CASE("a block that is freed as a wait ends is kept by one side") {
    CHECK(sweep_scene("waiting", &Waiting<InterruptLock>::wait).failures == 0);
    CHECK(sweep_scene("waiting, no lock", &Waiting<MissingLock>::wait, false).failures > 0);
}

TEST_CASE("an interrupt leaves a thread's cache alone") {
    CHECK(sweep_scene("cache", &Caching::renew).failures == 0);
}
