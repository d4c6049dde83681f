#include "support/fixtures.hpp"

#include <strata/testing/conformance.hpp>

using namespace strata;
using test::word;
using testing::Rig;

namespace {

constexpr testing::Workload light{.steps = 300};

/// The least that a heap can offer, and misaligned at that. It notes what C would not ask of it.
template <class Super>
struct Crude : Layer<Super> {
    static constexpr Facts facts = Super::facts.aligned_to(1);
    using Crude::Forwarding::Forwarding;

    void* allocate(size_t size) {
        CHECK(size != 0);
        auto* block = static_cast<char*>(this->super().allocate(detail::add_sizes(size, 1)));
        return block != nullptr ? block + 1 : nullptr;
    }
    void deallocate(void* block) {
        REQUIRE(block != nullptr);
        this->super().deallocate(static_cast<char*>(block) - 1);
    }
    size_t size_of(const void* block) const {
        return this->super().size_of(static_cast<const char*>(block) - 1) - 1;
    }
};

/// Aligns on request, and promises too little otherwise.
struct Modest : Layer<Rig, Pass::allocation | Pass::deallocation | Pass::sizes | Pass::resizing> {
    static constexpr Facts facts = Rig::facts.aligned_to(4);
    using Modest::Forwarding::Forwarding;
};

struct Recorder {
    static constexpr bool bounded_time = true;
    void operator()(const TraceEvent& event) { events[count++ % 8] = event; }
    TraceEvent events[8] = {};
    size_t count = 0;
};

bool decline(const Failure&) { return false; }

template <class Super>
using Everything =
    FailureHandlerHeap<AnsiWrapper<ProfileHeap<TraceHeap<Super, Recorder>>>, decline>;

}  // namespace

TEST_CASE_TEMPLATE("a utility layer conforms", H, AnsiWrapper<Rig>, AnsiWrapper<Crude<Rig>>,
                   AnsiWrapper<Modest>, ProfileHeap<Rig>, TraceHeap<Rig, Recorder>,
                   FailureHandlerHeap<Rig, decline>) {
    CHECK(testing::check_layer<H>(test::scratch(), light).broken == nullptr);
}

TEST_CASE("the utility layers pass on regions, walks and figures, and go over an owner") {
    static_assert(detail::Walkable<Everything<test::PlainHeap>>);
    static_assert(detail::Trims<Everything<KingsleyHeap<Rig>>> &&
                  detail::KnowsItsOwn<Everything<Arena>>);
    static_assert(!ResizingHeap<Everything<Arena>> && !GeneralHeap<Everything<Arena>>);
    static_assert(TraceHeap<test::SafeHeap, Recorder>::facts.bounded_time);
    static_assert(!TraceHeap<Arena, void (*)(const TraceEvent&)>::facts.bounded_time);
    static_assert(!ProfileHeap<test::SafeHeap>::facts.thread_safe);
    static_assert(AnsiWrapper<test::SafeHeap>::facts.interrupt_safe);

    Everything<test::CountedHeap> heap;
    CHECK(testing::check_in_garbage(heap, test::scratch(), light).broken == nullptr);
    SpaceSource owner{"owner", heap};
    Everything<Borrowed<SpaceSource>> over_owner{owner};
    CHECK(testing::check_heap(over_owner, light).broken == nullptr);
    CHECK(owner.peak() != 0);
    CHECK(owner.used() == 0);
}

TEST_CASE("AnsiWrapper zeroes arrays, and refuses those that overflow") {
    static_assert(AnsiWrapper<Crude<Rig>>::facts.alignment == alignof(max_align_t));
    AnsiWrapper<test::PlainHeap> heap;
    auto* array = static_cast<unsigned char*>(test::furnish(heap).allocate_zeroed(25, 3));
    REQUIRE(test::is_aligned(array, alignof(max_align_t)));
    for (const unsigned char byte : Bytes{array, 75}) CHECK(byte == 0);
    CHECK(heap.allocate_zeroed(unlimited / 2 + 2, 2) == nullptr);
    CHECK(heap.allocate_zeroed(2, unlimited / 2 + 2) == nullptr);
    CHECK(heap.allocate_zeroed(1000, 1000) == nullptr);
    CHECK(heap.allocate_zeroed(0, unlimited) != nullptr);
}

namespace {

using Shared = UniqueHeap<test::CountedHeap>;
constinit Shared shared;
constinit SpaceSource shapes{"shapes", shared};

struct Shape {
    explicit Shape(int corner_count) : corners(corner_count) { ++alive; }
    virtual ~Shape() { --alive; }
    int corners;
    static inline int alive = 0;
};
struct Square : PerClassHeap<Shape, Borrowed<SpaceSource>, shapes> {
    using PerClassHeap::PerClassHeap;
};
struct alignas(64) Tile : Square {
    using Square::Square;
    char pattern[100] = {};
};

}  // namespace

TEST_CASE("UniqueHeap is one heap for each tag, and PerClassHeap one for each class") {
    static_assert(__is_empty(Shared) && sizeof(Square) == sizeof(Shape));
    Shared other;
    CHECK(testing::check_in_garbage(other, test::scratch(), light).broken == nullptr);
    void* block = shared.allocate(10);
    CHECK(Shared::instance().statistics().used == other.footprint_of(block));
    other.deallocate(block);
    CHECK(UniqueHeap<test::CountedHeap, Shape>{}.allocate(10) == nullptr);

    Shape* square = new Square{4};
    Shape* tile = new Tile{6};
    CHECK((square->corners == 4 && test::is_aligned(tile, 64)));
    CHECK(shapes.used() > sizeof(Square) + sizeof(Tile));
    REQUIRE(shapes.set_limit(shapes.used()));
    CHECK(new Square{4} == nullptr);
    CHECK(Shape::alive == 2);
    delete square;
    delete tile;
    CHECK(Shared::instance().statistics().used == 0);
}

TEST_CASE("ProfileHeap counts requests by size, and measures both kinds of fragmentation") {
    ProfileHeap<test::PlainHeap> heap;
    const size_t capacity = test::furnish(heap).capacity();
    CHECK(heap.profile().external_fragmentation() == 0);
    void* first = heap.allocate(capacity / 2);
    void* fence = heap.allocate(4);
    const size_t peak = heap.footprint_of(first) + heap.footprint_of(fence);
    heap.deallocate(first);
    CHECK(heap.reallocate(fence, 5) != nullptr);
    CHECK(heap.allocate(unlimited) == nullptr);

    const Profile profile = heap.profile();
    CHECK((profile.requests[0] == 1 && profile.requests[1] == 1 && profile.requests[15] == 1));
    CHECK((profile.blocks == 1 && profile.peak_blocks == 2 && profile.failures == 1));
    CHECK((profile.used == heap.footprint_of(fence) && profile.peak_used == peak));
    CHECK(profile.total_asked == capacity / 2 + 9);
    CHECK(profile.total_taken == peak + profile.used);
    CHECK(profile.external_fragmentation() == 49);
}

TEST_CASE("a profile prints without printf") {
    Profile profile{.failures = 1,
                    .blocks = 2,
                    .peak_blocks = 3,
                    .used = 40,
                    .peak_used = 50,
                    .free = 800,
                    .largest_free = 600,
                    .total_asked = 90,
                    .total_taken = 100};
    profile.requests[2] = 64, profile.requests[3] = 8, profile.requests[15] = 1;
    test::Text text;
    print(profile, text);
    CHECK(bool(text == "blocks 2, peak 3, failures 1\n"
                       "used 40, peak 50, internal fragmentation 10%\n"
                       "free 800, largest 600, external fragmentation 25%\n"
                       "up to    16         64 ################################\n"
                       "up to    32          8 ####\n"
                       "over  65536          1 #\n"));
}

TEST_CASE("TraceHeap shows every call in order, refusals included") {
    TraceHeap<test::PlainHeap, Recorder> heap;
    void* block = test::furnish(heap).allocate(10);
    void* fence = heap.allocate_aligned(20, word, word);
    void* moved = heap.reallocate(block, 300);
    heap.deallocate(nullptr);
    CHECK(heap.allocate_aligned(1, 3) == nullptr);
    heap.deallocate_sized(moved, 300);

    using enum TraceKind;
    const TraceEvent expected[] = {
        {add_region, Error::none, &heap, test::scratch_bytes, sizeof test::scratch_bytes},
        {allocate, Error::none, &heap, block, 10},
        {allocate, Error::none, &heap, fence, 20, word, word},
        {resize, Error::out_of_memory, &heap, block, 300},
        {allocate, Error::none, &heap, moved, 300},
        {deallocate, Error::none, &heap, block},
        {allocate, Error::bad_alignment, &heap, nullptr, 1, 3},
        {deallocate, Error::none, &heap, moved, 300}};
    REQUIRE(heap.sink().count == 8);
    for (size_t i = 0; i < 8; ++i) {
        const TraceEvent &a = heap.sink().events[i], &b = expected[i];
        CHECK((a.kind == b.kind && a.error == b.error && a.source == b.source));
        CHECK((a.block == b.block && a.size == b.size));
        CHECK((a.alignment == b.alignment && a.offset == b.offset));
    }
}

namespace {

struct WatchedLock {
    static constexpr LockFacts facts{.thread_safe = true};
    static LockState acquire() { return depth++; }
    static void release(LockState earlier) { depth = earlier; }
    static inline LockState depth = 0;
};

bool drop_cached(const Failure& failure);
constinit FailureHandlerHeap<LockedHeap<WatchedLock, test::PlainHeap>, drop_cached> cached_heap;
void* cache[4];
size_t cached = 0, handled = 0;
Failure last_failure;

bool drop_cached(const Failure& failure) {
    CHECK(WatchedLock::depth == 0);
    last_failure = failure;
    ++handled;
    if (!failure.curable) return true;
    if (cached == 0) return false;
    cached_heap.deallocate(cache[--cached]);
    return true;
}

}  // namespace

TEST_CASE("FailureHandlerHeap retries while its handler makes room, with no lock held") {
    const size_t fifth = test::furnish(cached_heap).capacity() / 5;
    SpaceSource owner{"owner", cached_heap};
    for (void*& block : cache) block = cached_heap.allocate(fifth), ++cached;
    CHECK(handled == 0);

    CHECK(cached_heap.allocate(unlimited) == nullptr);
    CHECK(cached_heap.allocate_aligned(8, 3) == nullptr);
    CHECK((handled == 2 && !last_failure.curable && last_failure.alignment == 3));

    void* owned = owner.allocate(fifth * 5 / 2);
    CHECK((owned != nullptr && cached == 2 && last_failure.retries == 1));
    owner.deallocate(owned);
    void* block = cached_heap.allocate(8);
    CHECK(cached_heap.reallocate(block, 6 * fifth) == nullptr);
    CHECK((cached == 0 && last_failure.retries == 2 && last_failure.size == 6 * fifth));
    cached_heap.deallocate(block);
    CHECK(test::is_whole(cached_heap));
}

#ifdef __cpp_exceptions
namespace {
bool throw_failure(const Failure& failure) { throw Failure{failure}; }
}  // namespace

TEST_CASE("a failure handler may throw") {
    FailureHandlerHeap<test::SafeHeap, throw_failure> heap;
    CHECK_THROWS_AS(test::furnish(heap).allocate(1'000'000), Failure);
    CHECK(test::is_whole(heap));
}
#endif
