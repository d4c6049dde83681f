// The adapters for the standard library. One source, since its headers are slow to compile.
#include "support/conforms.hpp"

#include <list>
#include <strata/adapters/allocator.hpp>
#include <strata/adapters/c_source.hpp>
#include <strata/adapters/memory_resource.hpp>
#include <strata/adapters/resource_heap.hpp>
#include <strata/adapters/unique_ptr.hpp>
#include <vector>

namespace {

using namespace strata;
using test::is_aligned;

struct Owners {
    ~Owners() { CHECK((root.used() == 0 && test::is_whole(heap))); }

    test::PlainHeap heap;
    SpaceSource root{"root", test::furnish(heap)};
    SpaceSource net{"net", root, {.limit = 2048}};
    SpaceSource disk{"disk", root};
};

/// Whether the action ends as a refusal must in this build. It may hold nothing with a destructor.
template <class Action>
bool is_refused(Action action, [[maybe_unused]] const char* owner = nullptr) {
#ifdef __cpp_exceptions
    try {
        action();
    } catch (const std::bad_alloc&) {
        return true;
    }
    return false;
#else
    test::FaultLog log;
    log.escape_from(action);
    return log.took(FaultKind::out_of_memory) && log.last().owner == owner;
#endif
}

struct alignas(64) Line {
    int value = 7;
};

/// Cannot align, and remembers the last size that it was told.
struct SizedFrees : Layer<test::PlainHeap, Pass::regions> {
    static constexpr Facts facts = test::PlainHeap::facts;

    void* allocate(size_t size) { return super().allocate(size); }
    void deallocate(void* block) { super().deallocate(block); }
    void deallocate_sized(void* block, size_t size) { told = size, deallocate(block); }

    size_t told = 0;
};

using Numbers = std::vector<int, Allocator<int>>;

TEST_CASE("a container is charged to its owner, and is whole after a refusal") {
    Owners owners;
    SpaceSource& net = owners.net;
    std::vector<int, strata::Allocator<int>> ports{net};
    ports.push_back(80);
    CHECK(net.used() >= sizeof(int));

    const size_t before = net.used();
    CHECK(is_refused([&] { ports.reserve(1000); }, net.name()));
    CHECK((ports.size() == 1 && ports[0] == 80 && net.used() == before && net.refused() == 1));
}

TEST_CASE("assignment keeps each container's owner; a swap and a move take it along") {
    Owners owners;
    Numbers on_net({1, 2, 3}, owners.net), on_disk{owners.disk};
    CHECK(on_net.get_allocator() != on_disk.get_allocator());
    CHECK(on_net.get_allocator() == Allocator<char>{owners.net});

    on_disk = on_net;
    CHECK((on_disk == on_net && owners.disk.used() != 0));
    on_disk = Numbers(100, 5, owners.net);
    CHECK((owners.disk.used() >= 400 && owners.net.used() < 400));

    on_net.swap(on_disk);
    CHECK((on_net.size() == 100 && &on_net.get_allocator().heap() == &owners.disk));
    const size_t before = owners.root.used();
    const Numbers moved{std::move(on_net)};
    CHECK((&moved.get_allocator().heap() == &owners.disk && owners.root.used() == before));
}

TEST_CASE("an allocator aligns nodes, and refuses a count that overflows") {
    Owners owners;
    std::list<Line, Allocator<Line, test::PlainHeap>> lines{owners.heap};
    for (int i = 0; i < 4; ++i) CHECK(is_aligned(&lines.emplace_back(), 64));

    Allocator<Line> allocator{owners.disk};
    for (size_t count : {SIZE_MAX, SIZE_MAX / 64 + 2, SIZE_MAX / 64}) {
        CHECK(
            is_refused([&] { static_cast<void>(allocator.allocate(count)); }, owners.disk.name()));
    }
    Line* none = allocator.allocate(0);
    CHECK(is_aligned(none, 64));
    allocator.deallocate(none, 0);
}

TEST_CASE("a memory resource serves pmr containers at any alignment") {
    Owners owners;
    SpaceSource& net = owners.net;
    strata::MemoryResource resource{net};
    std::pmr::vector<int> ports{&resource};
    ports.push_back(80);
    CHECK(net.used() != 0);
    CHECK(is_refused([&] { ports.reserve(1000); }, net.name()));

    for (size_t alignment = 1; alignment <= 512; alignment *= 2) {
        void* block = resource.allocate(alignment % 3, alignment);
        CHECK(is_aligned(block, alignment));
        resource.deallocate(block, alignment % 3, alignment);
    }
    const MemoryResource other{owners.disk};
    CHECK((resource.is_equal(resource) && !resource.is_equal(other)));
}

TEST_CASE("a memory resource passes sizes on, and refuses an alignment that its heap lacks") {
    SizedFrees heap;
    MemoryResource resource{test::furnish(heap)};
    resource.deallocate(resource.allocate(40, 4), 40, 4);
    CHECK(heap.told == 40);
    CHECK(is_refused([&] { static_cast<void>(resource.allocate(8, 256)); }));
}

/// Checks that each block comes back with the size and alignment that it was asked for.
struct StrictResource : std::pmr::memory_resource {
    void* do_allocate(size_t size, size_t alignment) override {
        void* block = inner.allocate(size, alignment);
        ++out, balance += size * alignment;
        return block;
    }
    void do_deallocate(void* block, size_t size, size_t alignment) override {
        --out, balance -= size * alignment, inner.deallocate(block, size, alignment);
    }
    bool do_is_equal(const memory_resource&) const noexcept override { return false; }
    ~StrictResource() override { CHECK((out == 0 && balance == 0)); }

    static inline RealtimeHeap<StaticArena<256 * 1024>> heap;
    MemoryResource<decltype(heap)> inner{heap};
    size_t out = 0, balance = 0;
};

TEST_CASE("a resource is a top heap") {
    StrictResource resource;
    strata::ResourceHeap<> top{resource};
    strata::SpaceSource plugin{"plugin", top, {.limit = 4096}};
    void* block = plugin.allocate(100);
    CHECK((block != nullptr && resource.out == 1 && plugin.allocate(4096) == nullptr));
    plugin.deallocate(block);

    for (size_t alignment = 1; alignment <= 256; alignment *= 2) {
        for (size_t offset = 0; offset <= 5 * test::word; offset += test::word) {
            block = top.allocate_aligned(33, alignment, offset);
            REQUIRE((is_aligned(block, alignment, offset) && top.size_of(block) >= 33));
            __builtin_memset(block, 0xff, top.size_of(block));
            top.deallocate(block);
        }
    }
    CHECK(resource.heap.validate());
    for (size_t k = 0; k < 40; ++k) CHECK(top.allocate(SIZE_MAX - k) == nullptr);
    CHECK((top.allocate_aligned(8, 0) == nullptr && top.allocate_aligned(8, 3) == nullptr));

    RealtimeHeap<ResourceHeap<>> stacked{resource};
    CHECK((stacked.allocate(100) != nullptr && resource.out != 0));
#ifdef __cpp_exceptions
    CHECK(top.allocate(size_t{1} << 20) == nullptr);
    Owners owners;
    MemoryResource small{owners.disk};
    ResourceHeap<> over_small{small};
    CHECK(test::holds(testing::check_heap(over_small, {})));
#endif
}

struct Named {
    virtual ~Named() = default;
    const char* name = "";
};
struct Device {
    virtual ~Device() = default;
};
struct alignas(64) Uart : Named, Device {
    explicit Uart(int rate) : baud(rate) {
#ifdef __cpp_exceptions
        if (rate == 0) throw std::bad_alloc{};
#endif
        ++live;
    }
    ~Uart() override { --live; }

    int baud;
    static inline int live = 0;
};
struct WideLine : Line {};

static_assert(sizeof(UniquePtr<Uart>) == sizeof(void*));
static_assert(!std::is_convertible_v<UniquePtr<WideLine>, UniquePtr<Line>>);
static_assert(std::is_convertible_v<UniquePtr<Line>, UniquePtr<const Line>>);
static_assert(!std::is_convertible_v<UniquePtr<Line>, UniquePtr<Line, test::PlainHeap>>);

TEST_CASE("a unique pointer frees the whole object through any base") {
    Owners owners;
    SpaceSource& net = owners.net;
    strata::UniquePtr<Uart> uart = strata::try_make_unique<Uart>(net, 9600);
    CHECK((is_aligned(uart.get(), 64) && uart->baud == 9600 && net.used() >= sizeof(Uart)));

    UniquePtr<const Device> device = std::move(uart);
    UniquePtr<Device, test::PlainHeap> unowned;
    unowned = try_make_unique<Uart>(owners.heap, 300);
    CHECK(Uart::live == 2);
    device.reset();
    unowned.reset();
    CHECK((Uart::live == 0 && net.used() == 0));
}

TEST_CASE("an object that cannot be made leaves nothing behind") {
    Owners owners;
    REQUIRE(owners.net.set_limit(8));
    CHECK((try_make_unique<Uart>(owners.net, 9600) == nullptr && Uart::live == 0));
#ifdef __cpp_exceptions
    CHECK(is_refused([&] { static_cast<void>(try_make_unique<Uart>(owners.disk, 0)); }));
    CHECK((owners.disk.peak() != 0 && owners.disk.used() == 0));
#endif
}

TEST_CASE("an array is initialised and aligned, and its count is checked") {
    Owners owners;
    const auto zeros = try_make_unique<int[]>(owners.net, 50);
    CHECK((zeros[0] == 0 && zeros[49] == 0));
    const auto lines = try_make_unique<Line[]>(owners.heap, 3);
    CHECK((is_aligned(lines.get(), 64) && lines[2].value == 7));
    CHECK(try_make_unique<Line[]>(owners.disk, SIZE_MAX / 64 + 2) == nullptr);
}

TEST_CASE("a deleter that was given no heap is a fault") {
    test::FaultLog log;
    int stray = 0;
    Deleter<int, test::PlainHeap>{}(&stray);
    CHECK(log.took(FaultKind::foreign_pointer));
}

struct Frame : Allocated {};

TEST_CASE("the standard deleter serves a pool's objects") {
    Owners owners;
    Pool<Frame> rx{owners.net, {.count = 1}};
    for (int round = 0; round < 2; ++round) {
        std::unique_ptr<Frame> frame{new (rx) Frame};
        CHECK((frame != nullptr && new (rx) Frame == nullptr));
    }
}

}  // namespace

TEST_CASE("C code draws on an owner through a source") {
    Owners owners;
    const strata_source source = c_source(owners.net);
    void* block = source.allocate(source.context, 100);
    CHECK((block != nullptr && owners.net.used() > 100));
    CHECK(source.allocate(source.context, 2048) == nullptr);
    source.deallocate(source.context, block);
    const SpaceSource* net = &owners.net;
    CHECK(from_c(to_c(net)) == net);
}
