#include "support/conforms.hpp"
#include "support/threads.hpp"

using namespace strata;
using test::Job;
using test::StrictMutex;

namespace {

using Deferring = DeferredFreeHeap<LockedHeap<StrictMutex, test::PlainHeap>>;
using CheckedDeferring = DeferredFreeHeap<LockedHeap<StrictMutex, CheckedHeap<test::PlainHeap>>>;

}  // namespace

TEST_CASE("a heap that defers frees conforms") {
    CHECK((test::conforms_over_rig<DeferredFreeHeap<LockedHeap<StrictMutex, test::Rig>>>(
        {.steps = 300})));
}

TEST_CASE("what an interrupt freed serves the next request, with no thread freeing meanwhile") {
    test::FaultLog faults;
    Deferring heap;
    test::furnish(heap);
    void* empty = heap.allocate(0);
    void* all = heap.allocate(heap.capacity() - 128);
    test::in_interrupt([&] {
        heap.deallocate(all);
        heap.deallocate(empty);
        empty = heap.allocate(1);
    });
    CHECK((faults.took(FaultKind::unsafe_in_interrupt) && empty == nullptr));
    CHECK(heap.allocate(heap.capacity() - 64) != nullptr);
    CHECK((StrictMutex::misuses == 0 && !heap.trim()));
}

TEST_CASE("an interrupt may delete an owner's objects, and a request at the limit gets the room") {
    test::FaultLog faults;
    Deferring heap, own_heap;
    SpaceSource root{"root", test::furnish(heap, 0, 2)};
    SpaceSource near{"near", root};
    SpaceSource apart{"apart", root, test::furnish(own_heap, 1, 2)};
    SpaceSource* const owners[] = {&near, &apart};
    for (SpaceSource* owner : owners) {
        Recycler<Job> none_kept{*owner, {.keep = 0}};
        Job* jobs[] = {new (*owner) Job, new (*owner, Buffer{40}) Job, new (none_kept) Job};
        const size_t used = owner->used();
        REQUIRE(owner->set_limit(used));
        test::in_interrupt([&] {
            for (const Job* job : jobs) delete job;
        });
        CHECK(owner->used() == used);
        Job* large = new (*owner, Buffer{60}) Job;
        CHECK((large != nullptr && owner->refused() == 0));
        test::in_interrupt([&] { delete large; });  // The owner's end must not take it for a leak.
    }
    CHECK((faults.count() == 0 && StrictMutex::misuses == 0));
}

TEST_CASE("a deferred block is credited under its own tree's lock, taken once") {
    struct Counted : StrictMutex {
        LockState acquire() { return ++holds, StrictMutex::acquire(); }
        unsigned holds = 0;
    };
    DeferredFreeHeap<LockedHeap<Counted, test::PlainHeap>> heap, far_heap;
    SpaceSource root{"root", test::furnish(heap, 0, 2)};
    SpaceSource child{"child", root, heap};
    SpaceSource far_root{"far root", test::furnish(far_heap, 1, 2)};
    SpaceSource guest{"guest", far_root, heap};
    SpaceSource* const owners[] = {&root, &child};
    for (SpaceSource* owner : owners) {
        Job* jobs[] = {new (guest) Job, new (*owner) Job};
        test::in_interrupt([&] { delete jobs[0], delete jobs[1]; });
        const unsigned before = far_heap.lock().holds;
        CHECK((heap.trim() && far_heap.lock().holds == before + 1 && far_root.used() == 0));
    }
    CHECK((root.used() == 0 && StrictMutex::misuses == 0));
}

TEST_CASE("a second free of a block that has just been deferred is a fault that changes nothing") {
    test::FaultLog faults;
    CheckedDeferring heap;
    SpaceSource owner{"owner", test::furnish(heap)};
    void* blocks[4];
    for (void*& block : blocks) block = owner.allocate(1);
    for (void* block : blocks) {
        test::in_interrupt([&] { owner.deallocate(block), owner.deallocate(blocks[0]); });
        CHECK(faults.took(FaultKind::double_free));
    }
    const size_t used = owner.used();
    owner.deallocate(blocks[0]);
    CHECK((faults.took(FaultKind::double_free) && owner.used() == used));
    CHECK((heap.trim() && owner.used() == 0 && faults.count() == 0));
}

TEST_CASE("a later one ties the list in a ring, which a checked heap reports and leaves") {
    test::FaultLog faults;
    CheckedDeferring heap;
    test::furnish(heap);
    void* blocks[6];
    for (void*& block : blocks) block = heap.allocate(24);
    test::in_interrupt([&] {
        for (void* block : blocks) heap.deallocate(block);
        heap.deallocate(blocks[1]);
    });
    CHECK((heap.trim() && faults.count() == 1 && faults.last().address == blocks[1]));
    CHECK((!heap.trim() && heap.allocate(24) != nullptr));
}

TEST_CASE("a damaged block does not strand those that wait behind it") {
    test::FaultLog faults;
    CheckedDeferring heap;
    test::furnish(heap);
    void* sound = heap.allocate(24);
    auto* damaged = static_cast<unsigned char*>(heap.allocate(24));
    detail::store(damaged - detail::word, uintptr_t{1});
    test::in_interrupt([&] { heap.deallocate(sound), heap.deallocate(damaged); });
    CHECK((heap.trim() && faults.took(FaultKind::broken_seal) && heap.footprint_of(sound) == 0));
}
