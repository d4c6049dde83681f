// What only a desktop has: its top heaps, staged interrupts and the standard library's adapters.
#include "check.hpp"

#include <strata/adapters/allocator.hpp>
#include <strata/adapters/current_owner.hpp>
#include <strata/adapters/memory_resource.hpp>
#include <strata/adapters/resource_heap.hpp>
#include <strata/adapters/unique_ptr.hpp>
#include <strata/platform/malloc_heap.hpp>
#include <strata/platform/mmap_heap.hpp>
#include <strata/testing/staged_interrupt.hpp>
#include <vector>

namespace user {

using namespace strata;

constinit LockedHeap<HostLock, Plain<>> heap;
constinit SpaceSource net{"net", heap, {.limit = 4096}};

static void top_heaps() {
    MallocHeap from_malloc;
    MmapHeap mapped;
    allocates(from_malloc);
    aligns(from_malloc);
    aligns(mapped);
    resizes(mapped);
    SpaceSource owner{"owner", from_malloc};
    reallocates(owner);

    constexpr ResourceOptions options{.may_sleep = false, .reuses_memory = true};
    ResourceHeap<options> resource{*std::pmr::new_delete_resource()};
    aligns(resource);
    SpaceSource plugin{"plugin", resource, {.limit = 4096}};
    reallocates(plugin);
}

static void interrupts() {
    const ScopedOwner scope{net};
    CHECK(current_owner() == &net && strata_thread_owner() == &net);
    bool was_in_one = false;
    testing::as_interrupt([&] { was_in_one = HostLock::in_interrupt() && !current_owner(); });
    CHECK(was_in_one && CoreNumber::current() == 0);

    const testing::StagedInterrupt staged{0, [] { net.deallocate(net.allocate(8)); }};
    CHECK(!staged.fired());
    heap.deallocate(heap.allocate(8));
    CHECK(staged.fired());
    strata_set_thread_owner(nullptr);
    CHECK(current_owner() == nullptr);
}

static void containers() {
    static_assert(std::is_same_v<Allocator<int>::value_type, int>);
    static_assert(Allocator<int>::propagate_on_container_swap::value);
    std::vector<int, Allocator<int>> ports{net};
    ports.push_back(80);
    CHECK(net.used() > 0 && &ports.get_allocator().heap() == &net);
    bool was_refused = false;
    try {
        ports.resize(4096);
    } catch (const std::bad_alloc&) {
        was_refused = true;
    }
    CHECK(was_refused);

    const std::vector<char, Allocator<char, decltype(heap)>> bare{10, 'x', heap};
    MemoryResource resource{net};
    const std::pmr::vector<int> polymorphic{{1, 2, 3}, &resource};
    CHECK(heap.owns(bare.data()) && heap.owns(polymorphic.data()));
}

static void unique_pointers() {
    const UniquePtr<int> number = try_make_unique<int>(net, 9600);
    const std::unique_ptr<char[], Deleter<char[], decltype(heap)>> zeros =
        try_make_unique<char[]>(heap, 8);
    CHECK(*number == 9600 && zeros[7] == 0 && try_make_unique<char[]>(net, 5000) == nullptr);
}

static int run() {
    top_heaps();
    interrupts();
    containers();
    unique_pointers();
    CHECK(net.used() == 0);
    return passed();
}

}  // namespace user

int main() { return user::run(); }
