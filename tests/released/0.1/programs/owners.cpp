// Owners, objects, pools, recyclers and caches. The first part is the README's example.
#include "check.hpp"

namespace user {

constinit strata::LockedHeap<strata::InterruptLock,
                             strata::RealtimeHeap<strata::StaticArena<96 * 1024>>>
    heap;

strata::SpaceSource kernel{"kernel", heap};
strata::SpaceSource net{"net", kernel, {.limit = 32 * 1024, .reserve = 16 * 1024}};

struct Message : strata::Allocated {
    virtual ~Message() = default;
};
struct Frame : Message {
    unsigned length = 0;
};

strata::Pool<Frame> rx{net, {.count = 8, .buffer = 1536}};

using namespace strata;

static void the_readme() {
    Frame* frame = new (rx) Frame;
    CHECK(frame != nullptr && buffer_of(frame).size() == 1536 && rx.available() == 7);
    const size_t before = net.used();
    Message* reply = new (net, Buffer{300}) Frame;
    CHECK(buffer_of(reply).size() == 300 && net.used() > before + 300);
    delete static_cast<Message*>(frame);
    delete reply;
    CHECK(rx.available() == 8 && net.used() == before && kernel.used() == before);
    CHECK(net.limit() == 32 * 1024 && net.reserve() == 16 * 1024 && net.is_interrupt_safe());
}

static void limits_and_refusals() {
    SpaceSource ui{"ui", kernel, Budget{.limit = 4096}};
    static_assert(SpaceSource::facts.reuses_memory);
    is_general(ui);
    CHECK(strcmp(ui.name(), "ui") == 0 && ui.parent() == &kernel && ui.peak() >= 2000);

    void* cached = ui.allocate(3000);
    CHECK(ui.used() == SpaceSource::footprint_of(cached) && SpaceSource::size_of(cached) >= 3000);
    const size_t refused = ui.refused();
    CHECK(ui.allocate(3000) == nullptr && ui.refused() == refused + 1);
    const Refusal refusal = ui.last_refusal();
    CHECK(refusal.by == &ui && refusal.reason == Error::over_limit && refusal.bytes >= 3000);

    const RefusalHandler make_room = [](SpaceSource&, const Refusal&, void* block) {
        SpaceSource::deallocate(block);
        return true;
    };
    ui.set_refusal_handler(make_room, cached);
    void* block = ui.allocate(3000);
    ui.set_refusal_handler(nullptr);
    CHECK(block != nullptr && !SpaceSource::resize(block, 5000));

    CHECK(ui.set_reserve(1000) && ui.set_limit(500).error() == Error::below_reserve);
    CHECK(ui.set_limit(8192) && ui.set_reserve(0));
    CHECK(kernel.adopt(block) && ui.used() == 0);
    kernel.deallocate(block);
}

static void trees() {
    using ForOwners = RealtimeHeap<StaticArena<4096>, HeapOptions{.offset = sizeof(void*)}>;
    static constinit LockedHeap<InterruptLock, ForOwners> dma;
    SpaceSource video{"video", kernel, dma, {.limit = 2048}};
    void* block = video.allocate(100);
    CHECK(dma.owns(block) && net.adopt(block).error() == Error::other_heap);
    video.deallocate(block);

    size_t depths = 0;
    kernel.visit([&](const SpaceSource&, size_t depth) { depths += depth; });
    Text text;
    print(kernel, text);
    CHECK(depths == 2 && text.has("video") && text.has("32768"));

    Reap<Borrowed<SpaceSource>> memory{video};
    CHECK(memory.allocate(100) != nullptr && video.used() > 100);
    memory.clear();
    CHECK(video.used() == 0);
}

struct alignas(64) Descriptor : Allocated {
    char bytes[64];
};

static void objects() {
    Owned<Descriptor> aligned{new (net) Descriptor};
    Owned with_buffer{new (net, Buffer{.size = 100, .alignment = 32}) Descriptor};
    CHECK(is_aligned(aligned.get(), 64) && is_aligned(buffer_of(&*with_buffer).data(), 32));
    CHECK(kernel.adopt(with_buffer.get()));

    Owned<Frame> frame{new (rx) Frame};
    CHECK(frame && frame->length == 0);
    Owned<Message> message = static_cast<Owned<Frame>&&>(frame);
    delete message.release();
    aligned.reset();
    CHECK(message == nullptr && !aligned);

    HeapSource<Plain<1024>> source;
    Message* sourced = new (source, Buffer{16}) Frame;
    CHECK(source.heap().owns(sourced));
    delete sourced;
}

constexpr PoolOptions for_dma{.count = 2, .buffer = 48, .buffer_alignment = 32};
constinit PoolStorage<Frame, for_dma> storage;
constinit Pool<Frame> tx{storage};
constinit Pool<int, NoLock> late;

static void pools() {
    const Owned<Frame> first{new (tx) Frame}, second{new (tx, Buffer{10}) Frame};
    CHECK(is_aligned(buffer_of(second.get()).data(), 32) && new (tx) Frame == nullptr);
    CHECK(tx.capacity() == 2 && tx.low_water() == 0 && tx.refused() == 1);

    CHECK(late.get() == nullptr && late.fill(net, {.count = 3}));
    void* slot = late.get();
    CHECK(slot != nullptr && late.clear().error() == Error::in_use);
    late.put(slot);
    CHECK(late.clear() && late.capacity() == 0);

    constexpr RecyclerOptions options{.keep = 1, .buffer = 256, .buffer_alignment = 16};
    Recycler<Frame, InterruptLock> frames{net, options};
    delete new (frames) Frame;
    frames.put(frames.get());
    CHECK(frames.idle() == 1);
    frames.trim();
    CHECK(frames.idle() == 0);
}

static void back_pressure() {
    WaitingPool<Frame, NoSignal> pool;
    bool paused = false;
    const auto pause = [](bool scarce, void* flag) { *static_cast<bool*>(flag) = scarce; };
    CHECK(pool.fill(net, {.count = 2}));
    const WaterMarks marks{.low = 1, .high = 2, .handler = pause, .context = &paused};
    CHECK(pool.set_water_marks(marks));
    Frame* frame = new (pool) Frame;
    CHECK(paused && pool.available() == 1);
    delete frame;
    CHECK(!paused && pool.capacity() == 2 && pool.low_water() == 1);
}

struct Note;
static ThreadCache<Note>* running_cache;
static ThreadCache<Note>& current_cache() { return *running_cache; }
struct Note final : Cached<Note, current_cache> {
    char text[40];
};

static void thread_caches() {
    ThreadCache<Note> cache{net, CacheOptions{.keep = 2}};
    running_cache = &cache;
    const Note* note = new Note;
    CHECK(note != nullptr);
    delete note;
    CHECK(cache.idle() == 1);
    cache.trim();
    CHECK(cache.idle() == 0);
    running_cache = nullptr;
}

static int run() {
    const size_t of_the_pool = kernel.used();
    the_readme();
    limits_and_refusals();
    trees();
    objects();
    pools();
    back_pressure();
    thread_caches();
    CHECK(kernel.used() == of_the_pool);
    return passed();
}

}  // namespace user

int main() { return user::run(); }
