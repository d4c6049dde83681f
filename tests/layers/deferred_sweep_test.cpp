#include "support/sweep_scene.hpp"

#include "support/threads.hpp"

using namespace strata;
using namespace test;

namespace {

/// The thread frees what waits, while the interrupt adds to it.
template <class Lock>
struct Deferral {
    DeferredFreeHeap<LockedHeap<StrictMutex, PlainHeap>, Lock> heap;
    const bool furnished = bool(heap.add_region(scratch_bytes, 1024));
    SpaceSource owner{"owner", heap};
    Job* jobs[3] = {new (owner) Job, new (owner) Job, new (owner) Job};

    Deferral() {
        in_interrupt([&] { delete jobs[0]; });
    }
    void allocate() { jobs[0] = new (owner) Job; }
    void interrupt() { delete jobs[1], delete jobs[2]; }
    bool balances() {
        delete jobs[0];
        heap.trim();
        return owner.used() == 0 && StrictMutex::misuses == 0;
    }
};

}  // namespace

TEST_CASE("no deferred block is lost") {
    CHECK(sweep_scene("deferred", &Deferral<InterruptLock>::allocate).failures == 0);
    CHECK(sweep_scene("deferred, no lock", &Deferral<MissingLock>::allocate, false).failures > 0);
}
