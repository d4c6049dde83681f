// Everything that a user may write: a top heap, layers, a lock, a list, size classes, a Source and
// a Signal.
#include "check.hpp"

#include <strata/testing/conformance.hpp>

namespace user {

using namespace strata;

/// A top heap with nothing but what the contract asks for.
struct Bump {
    static constexpr Facts facts{.alignment = 16, .bounded_time = true};
    void* allocate(size_t size) {
        if (size >= sizeof bytes - used) return nullptr;
        void* block = bytes + used;
        used += (size / 16 + 1) * 16;
        return block;
    }
    void deallocate(void*) {}

    alignas(16) unsigned char bytes[16384] = {};
    size_t used = 0;
};

/// The layer of the manual.
template <class Super>
class Zeroing : public Layer<Super, Pass::allocation | Pass::sizes | Pass::regions> {
    static_assert(SizedHeap<Super>);

public:
    static constexpr Facts facts = Super::facts.unbounded();

    using Zeroing::Forwarding::Forwarding;

    void deallocate(void* block) {
        auto* bytes = static_cast<volatile unsigned char*>(block);
        for (size_t left = this->size_of(block); left > 0; --left) bytes[left - 1] = 0;
        this->super().deallocate(block);
    }
};

/// A layer with data of its own, which passes nothing on.
template <class Super>
class Counting : public Layer<Super, Pass::nothing> {
public:
    static constexpr Facts facts = Super::facts.with_state();

    using Counting::Forwarding::Forwarding;

    void* allocate(size_t size) {
        ++requests;
        return this->super().allocate(size);
    }
    void deallocate(void* block) { this->super().deallocate(block); }

    size_t requests = 0;
};

/// A layer that passes everything on.
template <class Super>
struct Transparent : Layer<Super, Pass::allocation | Pass::deallocation | Pass::sizes |
                                      Pass::resizing | Pass::regions | Pass::statistics |
                                      Pass::walk | Pass::lock | Pass::trimming | Pass::top> {
    static constexpr Facts facts = Super::facts;
    using Transparent::Forwarding::Forwarding;
};

static void heaps_and_layers() {
    static constinit RealtimeHeap<Bump> over_own_top;
    is_general(over_own_top);

    alignas(16) static unsigned char memory[16384];
    CHECK(testing::check_layer<Zeroing<testing::Rig>>({memory, sizeof memory}, {.steps = 200}));

    static constinit LockedHeap<InterruptLock, Zeroing<Plain<>>> keys;
    SpaceSource vault{"vault", keys};
    reallocates(vault);

    Counting<Borrowed<SpaceSource>> counting{vault};
    allocates(counting);
    CHECK(counting.requests == 2);

    static constinit Transparent<LockedHeap<InterruptLock, StatsHeap<Plain<>>>> through;
    SpaceSource above{"above", through};
    is_general(above);
    CHECK(through.statistics().used == 0 && through.validate() && through.capacity() > 0);
}

struct KernelMutex {
    static constexpr LockFacts facts{.may_sleep = true, .thread_safe = true};
    LockState acquire() {
        CHECK(!held);
        held = true;
        return ++turns;
    }
    void release(LockState state) {
        CHECK(held && state == turns);
        held = false;
    }

    bool held = false;
    LockState turns = 0;
};

static void locks() {
    static constinit LockedHeap<KernelMutex, Plain<>> heap;
    SpaceSource owner{"owner", heap};
    is_general(owner);
    CHECK(heap.lock().turns > 0 && !heap.lock().held && !owner.is_interrupt_safe());
}

struct OneBlock {
    static constexpr size_t min_size = 1;
    static constexpr size_t max_length = 1;
    bool push(void* block) { return kept == nullptr && (kept = block) != nullptr; }
    void* pop() {
        void* block = kept;
        kept = nullptr;
        return block;
    }

    void* kept = nullptr;
};

struct SmallAndLarge {
    static constexpr size_t count = 2;
    static constexpr size_t size(size_t number) { return 32 * (number + 1); }
    static constexpr size_t class_for(size_t bytes) { return (bytes - 1) / 32; }
    static constexpr size_t class_within(size_t bytes) { return bytes / 32 - 1; }
};

static void lists_and_classes() {
    static constinit StrictSegHeap<SmallAndLarge, OneBlock, SizeHeap<Plain<>>> heap;
    allocates(heap);
    void* block = heap.allocate(40);
    CHECK(heap.size_of(block) == 64);
    heap.deallocate(block);
    CHECK(heap.allocate(64) == block);
}

struct Frame : Allocated {
    virtual ~Frame() = default;
};

struct Mailbox final : Source {
    void* allocate(size_t size, size_t alignment) override {
        if (is_full || size > sizeof bytes || alignment > 64) return nullptr;
        is_full = true;
        return bytes;
    }
    void deallocate(void* block) override {
        CHECK(block == bytes);
        is_full = false;
    }

    alignas(64) unsigned char bytes[256];
    bool is_full = false;
};

static void sources() {
    Mailbox mailbox;
    Frame* frame = new (mailbox) Frame;
    CHECK(frame != nullptr && new (mailbox) Frame == nullptr);
    delete frame;
    frame = new (mailbox, Buffer{64}) Frame;
    CHECK(buffer_of(frame).size() == 64);
    delete frame;
    CHECK(!mailbox.is_full);
}

struct Ticks {
    int count;
};

/// There is one thread, so the wait itself plays the thread that frees a block.
struct Semaphore {
    static inline Frame* freed_meanwhile = nullptr;
    void post() { posted = true; }
    void wait() { CHECK(posted); }
    bool wait(Ticks) {
        delete freed_meanwhile;
        freed_meanwhile = nullptr;
        return posted;
    }

    bool posted = false;
};

static void signals() {
    static constinit PoolStorage<Frame, PoolOptions{.count = 1}> storage;
    static constinit WaitingPool<Frame, Semaphore, InterruptLock> pool{storage};
    Frame* frame = new (pool.within(Ticks{10})) Frame;
    CHECK(frame != nullptr && pool.get(Ticks{10}) == nullptr && pool.refused() == 1);
    Semaphore::freed_meanwhile = frame;
    void* slot = pool.get(Ticks{10});
    CHECK(slot != nullptr && pool.get() == nullptr);
    pool.put(slot);
}

static int run() {
    heaps_and_layers();
    locks();
    lists_and_classes();
    sources();
    signals();
    return passed();
}

}  // namespace user

int main() { return user::run(); }
