// Paints the stack before each call of a random workload, and notes how far the call wrote.
#include "probe.h"

#include <stdio.h>

#include <strata/detail/testing/random.hpp>
#include <strata/strata.hpp>

namespace {

using namespace strata;

constexpr size_t painted_words = 256;
constexpr uint32_t paint = 0x5AC3'A55C;
constexpr int steps = 3000;

/// The caller's stack pointer.
[[gnu::noipa]] volatile uint32_t* stack_pointer() {
    return static_cast<uint32_t*>(__builtin_dwarf_cfa());
}

[[gnu::noipa]] int bytes_written_by(void (*call)(void*), void* context) {
    volatile uint32_t* const bottom = stack_pointer() - painted_words;
    for (size_t i = 0; i < painted_words; ++i) bottom[i] = paint;
    call(context);
    size_t clean = 0;
    while (clean < painted_words && bottom[clean] == paint) ++clean;
    probe_expect(clean != 0, "the call stays inside the painted stack");
    return static_cast<int>((painted_words - clean) * sizeof paint);
}

/// The deepest of the calls that it has measured; -1 before the first.
struct Depth {
    int bytes = -1;

    template <class Call>
    void operator()(Call call) {
        const int now = bytes_written_by([](void* it) { (*static_cast<Call*>(it))(); }, &call);
        if (now > bytes) bytes = now;
    }
};

struct Row {
    const char* name;
    Depth allocate{}, aligned{}, reallocate{}, free{};

    ~Row() {
        printf("stack %d %d %d %d %s\n", allocate.bytes, aligned.bytes, reallocate.bytes,
               free.bytes, name);
    }
};

alignas(4096) unsigned char memory[48 * 1024];

template <class H>
void work(const char* name, H& heap) {
    Row row{name};
    detail::Random random{1};
    void* blocks[128] = {};
    bool ran_out = false;
    for (int step = 0; step < steps; ++step) {
        void*& block = blocks[random.below(128)];
        const size_t size = random.below(size_t{4} << random.below(15));
        const bool is_plain = random.below(3) != 0;
        void* result = memory;
        if (block == nullptr && (is_plain || !AligningHeap<H>)) {
            row.allocate([&] { block = result = heap.allocate(size); });
        } else if (block == nullptr) {
            if constexpr (AligningHeap<H>)
                row.aligned([&] { block = result = heap.allocate_aligned(size, 128); });
        } else if (is_plain || !SizedHeap<H>) {
            row.free([&] { heap.deallocate(block); });
            block = nullptr;
        } else if constexpr (SizedHeap<H>) {
            row.reallocate([&] { result = reallocate(heap, block, size); });
            if (result != nullptr) block = result;
        }
        ran_out = ran_out || result == nullptr;
    }
    probe_expect(ran_out, "the workload reaches the paths of failure");
    for (void* block : blocks) heap.deallocate(block);
}

template <class H>
void give_memory(H& heap) {
    probe_expect(static_cast<bool>(heap.add_region(memory, sizeof memory)), "the region is taken");
}

template <class H>
void work_heap(const char* name) {
    H heap;
    give_memory(heap);
    work(name, heap);
}

using Plain = RealtimeHeap<Arena>;
using Locked = LockedHeap<InterruptLock, Plain>;

struct Note : Allocated {
    virtual ~Note() = default;
};

/// Takes until there is no more, and then gives all back; twice, since first use differs.
template <class Take, class Give>
void drain(const char* name, Take take, Give give) {
    Row row{name};
    for (int round = 0; round < 2; ++round) {
        decltype(take()) held[64];
        size_t count = 0;
        do {
            probe_expect(count < 64, "the source runs out");
            row.allocate([&] { held[count] = take(); });
        } while (held[count++] != nullptr);
        for (size_t i = 0; i + 1 < count; ++i) row.free([&] { give(held[i]); });
    }
}

void work_objects(SpaceSource& owner) {
    const auto destroy = [](Note* note) { delete note; };
    drain(
        "new from an owner, delete", [&] { return new (owner, Buffer{900}) Note; }, destroy);
    Pool<Note> pool{owner, {.count = 4}};
    drain(
        "Pool: get, put", [&] { return pool.get(); }, [&](void* block) { pool.put(block); });
    drain(
        "Pool: new, delete", [&] { return new (pool) Note; }, destroy);
}

void work_packets(SpaceSource& owner) {
    PacketPool<> pool{owner, {.count = 60, .buffer = 32}};
    const auto release = [](void* raw) { Packet::from_raw(raw).reset(); };
    drain(
        "PacketPool: get, release", [&] { return pool.get(20).into_raw(); }, release);
    drain(
        "the same, in chains", [&] { return pool.get_chain(200).into_raw(); }, release);

    Row row{"the same, slices of slices"};
    const auto release_nested = [&](int depth) {
        Packet packet = pool.get(20);
        while (depth-- != 0) {
            const SharedPacket whole{packet.take()};
            row.allocate([&] { packet = pool.slice(whole, 0, 10); });
        }
        probe_expect(packet.size() == 10, "there are enough segments");
        row.free([&] { packet.reset(); });
        return row.free.bytes;
    };
    const int shallow = release_nested(2);
    probe_expect(release_nested(50) == shallow, "nesting does not deepen the stack");
}

void work_owners() {
    Locked heap;
    give_memory(heap);
    SpaceSource root{"root", heap};
    SpaceSource child{"child", root, {.limit = 40 * 1024}};
    SpaceSource grandchild{"grandchild", child, {.reserve = 1024}};
    work("an owner over that", root);
    work("three levels of owners", grandchild);
    work_objects(grandchild);
    work_packets(grandchild);
}

void check_the_gauge() {
    Depth depth;
    depth([] {
        volatile unsigned char frame[400];
        for (volatile unsigned char& byte : frame) byte = 0;
    });
    probe_expect(depth.bytes >= 400 && depth.bytes <= 432, "a frame of a known size is measured");
}

}  // namespace

void probe() {
    check_the_gauge();
    work_heap<Plain>("RealtimeHeap");
    work_heap<FastHeap<Arena>>("FastHeap");
    work_heap<KingsleyHeap<Arena>>("KingsleyHeap");
    work_heap<LeaHeap<Arena>>("LeaHeap");
    work_heap<Reap<Arena>>("Reap");
    work_heap<ZoneHeap<Arena>>("ZoneHeap");
    work_heap<PageAllocator<256>>("PageAllocator");
    work_heap<SmallBlockHeap<Plain>>("SmallBlockHeap");
    work_heap<CheckedHeap<Plain>>("CheckedHeap");
    work_heap<DebugHeap<Plain>>("DebugHeap");
    work_heap<Locked>("LockedHeap");
    work_owners();
}
