// The conformance suite, and the kit for a firmware's own unit tests.
#include "check.hpp"

#include <strata/testing/conformance.hpp>
#include <strata/testing/fail_each.hpp>
#include <strata/testing/scopes.hpp>

namespace user {

using namespace strata;
using namespace strata::testing;

static void conformance() {
    constexpr Workload load{
        .min_size = 1, .max_size = 100, .steps = 200, .seed = 3, .may_run_out = false};
    static constinit Plain<> sound;
    const Verdict verdict = check_heap(sound, load);
    CHECK(verdict && verdict.broken == nullptr);

    static constinit StaticArena<256> exhausted;
    const Verdict failed = check_heap(exhausted, load);
    CHECK(!failed && failed.broken != nullptr && failed.step < load.steps);

    alignas(16) static unsigned char memory[16384];
    static constinit RealtimeHeap<Arena> empty;
    CHECK(check_in_garbage(empty, {memory, sizeof memory}, load));
}

constinit FailingHeap<Plain<>> heap;

static void failing_requests() {
    is_general(heap);
    heap.fail_at(2);
    void* block = heap.allocate(8);
    CHECK(block != nullptr && heap.allocate(8) == nullptr);
    CHECK(heap.requests() == 2 && heap.failures() == 1 && heap.live_blocks() == 1);
    heap.deallocate(block);
    heap.fail_from(1);
    CHECK(heap.allocate(8) == nullptr && heap.allocate(8) == nullptr);
    heap.fail_every(1);
    CHECK(heap.allocate(8) == nullptr);
    heap.fail_at(0);
}

static void scopes() {
    SpaceSource memory{"test", heap};
    void* block = nullptr;
    CHECK(faults(FaultKind::leaked_block, [&] {
        const NoLeaks no_leaks{memory};
        block = memory.allocate(8);
    }));
    memory.deallocate(block);
    CHECK(faults(FaultKind::forbidden_allocation, [] {
        const NoAllocation no_allocation{heap};
        heap.deallocate(heap.allocate(8));
    }));
}

static void failing_each_in_turn() {
    CHECK(fail_each_allocation(heap,
                               [](SpaceSource& owner) { owner.deallocate(owner.allocate(8)); }));
    const auto leaky = [] {
        void* first = heap.allocate(8);
        void* second = heap.allocate(8);
        if (second != nullptr) heap.deallocate(first);
        heap.deallocate(second);
    };
    const FailEachVerdict verdict =
        fail_each_allocation(heap, leaky, FailEachOptions{.stay_failed = false});
    CHECK(!verdict && verdict.broken != nullptr && verdict.requests == 2);
    CHECK(verdict.failed_at == 2 && !verdict.stayed_failed && verdict.leaked_blocks == 1);
    Text text;
    print(verdict, text);
    CHECK(text.has("leaks"));
}

static int run() {
    conformance();
    failing_requests();
    scopes();
    failing_each_in_turn();
    return passed();
}

}  // namespace user

int main() { return user::run(); }
