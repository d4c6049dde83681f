// A real interrupt at every instruction of a get and a put. Its handler does get, get, put.
#include "support/sweep.hpp"

#include "support/fixtures.hpp"

using namespace strata;
using namespace test;

namespace {

using Pages = PageAllocator<64>;

/// Charged pages of one kind: the accounts, the table of kinds and the buddies in each call.
template <class Lock>
struct Scene {
    using Kinds = KindHeap<Pages, Lock, KindOptions{.kinds = 1, .regions = 1}>;

    Kinds kinds;
    const bool furnished = bool(kinds.add_region(scratch_bytes, 1024, {.tags = 1}));
    SpaceSource owner{"owner", kinds};
    Charged<OfKind<Kinds>> pages{owner, kinds, KindRequest{.needs = 1}};
    void* old = pages.allocate(64);
    void* mine = nullptr;
    void* theirs = nullptr;

    void work() { mine = pages.allocate(64), pages.deallocate(old); }
    void interrupt() {
        void* passing = pages.allocate(64);
        theirs = pages.allocate(64);
        pages.deallocate(passing);
    }
    bool is_sound() {
        bool sound = furnished && mine && theirs && mine != theirs && owner.used() == 128;
        kinds.visit([&](MemoryKind, const Pages& all) {
            sound = sound && all.validate() && all.capacity() - 64 * all.free_pages() == 128;
        });
        return sound;
    }
};

template <class Lock>
size_t failures_under() {
    // Built anew over the last one, which may be damaged and so is never destroyed.
    alignas(Scene<Lock>) static unsigned char place[sizeof(Scene<Lock>)];
    static Scene<Lock>* scene;
    const auto report = sweep([] { scene = new (strata::detail::Place{place}) Scene<Lock>; },
                              [] { scene->work(); }, [] { scene->interrupt(); },
                              [] { return scene->is_sound(); }, {.stop_at_failure = true});
    report.print("charged pages");
    return report.failures;
}

}  // namespace

TEST_CASE("charged pages of a kind survive an interrupt anywhere") {
    CHECK(failures_under<InterruptLock>() == 0);
}

TEST_CASE("and do not without their lock") {
    const FaultLog faults;
    CHECK(failures_under<MissingLock>() != 0);
}
