// The layers and pools that catch memory bugs.
#include "check.hpp"

namespace user {

using namespace strata;

constinit Locked<32768> shared;
constinit SpaceSource net{"net", shared};

struct Frame : Allocated {
    unsigned length = 0;
};

static void light_checks() {
    static constinit CheckedHeap<Plain<>> heap;
    CHECK(heap.set_secret(0x12345678));
    is_general(heap);
    void* block = heap.allocate(40);
    CHECK(heap.set_secret(1).error() == Error::in_use && heap.largest_free() > 1000);
    int stranger[4] = {};
    CHECK(faults(FaultKind::foreign_pointer, [&] { heap.deallocate(&stranger[2]); }));
    heap.deallocate(block);
    CHECK(heap.validate());

    CheckedPool<Frame, InterruptLock> pool{net, {.count = 2}};
    CHECK(pool.set_secret(99));
    delete new (pool) Frame;
    void* slot = pool.get();
    pool.put(slot);
    CHECK(faults(FaultKind::double_free, [&] { pool.put(slot); }));
    CHECK(pool.available() == 2 && pool.capacity() == 2);
    CHECK(pool.low_water() == 1 && pool.refused() == 0);
    CHECK(pool.fill(net, {.count = 1}).error() == Error::already_filled);
}

static const void* site_of_call() { return &net; }

static void debug_heap() {
    constexpr SiteFinder finder = site_of_call;
    static constinit DebugHeap<Plain<>, DebugOptions{.guard = 16, .quarantine = 1024}, finder> heap;
    is_general(heap);
    auto* block = static_cast<char*>(heap.allocate(10));
    size_t live = 0;
    heap.for_each_live([&](const LiveBlock& each) {
        live += each.address == block && each.size == 10 && each.site == &net && !each.owner;
    });
    Text text;
    print(heap, text);
    CHECK(live == 1 && text.has("not freed") && heap.validate());
    CHECK(faults(FaultKind::leaked_block, [] { CHECK(heap.report_leaks() == 1); }));
    CHECK(faults(FaultKind::wrong_size, [&] { heap.deallocate_sized(block, 9); }));
    heap.deallocate(block);
    CHECK(faults(FaultKind::double_free, [&] { heap.deallocate(block); }));
    while (heap.patrol() == Patrol::under_way) continue;
    CHECK(heap.trim());

    static constinit LockedHeap<InterruptLock, DebugHeap<StatsHeap<Plain<>>>> counted;
    counted.deallocate_sized(counted.allocate(10), 10);
    counted.reset_low_water();
    CHECK(counted.statistics().largest_free == counted.largest_free());
    CHECK(counted.with_lock([](auto& debug) { return debug.walk([](const BlockInfo&) {}); }));
}

static void wiping_and_patrols() {
    WipingHeap<Borrowed<SpaceSource>> wiped{net};
    allocates(wiped);
    aligns(wiped);
    reallocates(wiped);

    static constinit LockedHeap<InterruptLock, PatrolledHeap<CheckedHeap<Plain<>>>> patrolled;
    CHECK(patrolled.with_lock([](auto& inner) { return inner.set_secret(7); }));
    is_general(patrolled);
    Patrol state = Patrol::under_way;
    while (state == Patrol::under_way) state = patrolled.patrol();
    CHECK(state == Patrol::sound && state != Patrol::damaged);
}

template <class P>
static void is_a_layered_pool() {
    P pool{net, {.count = 2, .buffer = 64}};
    Frame* frame = new (pool) Frame;
    void* slot = pool.get();
    CHECK(buffer_of(frame).size() == 64 && slot != nullptr && pool.get() == nullptr);
    CHECK(pool.capacity() == 2 && pool.available() == 0);
    CHECK(pool.heap().size_of(nullptr) == 0);
    pool.put(slot);
    delete frame;
}

static int run() {
    light_checks();
    debug_heap();
    wiping_and_patrols();
    is_a_layered_pool<DebugPool<Frame, DebugOptions{.quarantine = 0}, InterruptLock>>();
    is_a_layered_pool<WipingPool<Frame, InterruptLock>>();
    is_a_layered_pool<LayeredPool<Frame, WipingHeap<PoolSlots<NoLock>>, NoLock>>();
    CHECK(net.used() == 0);
    return passed();
}

}  // namespace user

int main() { return user::run(); }
