// The code of docs/utilities.md.
#include "support/fixtures.hpp"

#include <string>

namespace {

std::string console;
void uart_write(const char* text) { console += text; }

using Main = strata::RealtimeHeap<strata::StaticArena<8 * 1024>>;
constinit strata::LockedHeap<strata::InterruptLock, strata::ProfileHeap<Main>> profiled;

void show_profile() {
    const strata::Profile profile = profiled.with_lock([](auto& heap) { return heap.profile(); });
    strata::print(profile, uart_write);
}

struct LastCalls {
    static constexpr bool bounded_time = true;
    void operator()(const strata::TraceEvent& event) { events[count++ % 64] = event; }

    strata::TraceEvent events[64] = {};
    size_t count = 0;
};
constinit strata::TraceHeap<Main, LastCalls> traced;

size_t evictions = 0;
bool evict_one_glyph() { return ++evictions < 3; }

bool make_room(const strata::Failure& failure) { return failure.curable && evict_one_glyph(); }

constinit strata::FailureHandlerHeap<strata::LockedHeap<strata::InterruptLock, Main>, make_room> ui;

struct Node {
    Node* next = nullptr;
};

struct FastNode : strata::PerClassHeap<Node, strata::FreelistHeap<strata::StaticArena<4096>>> {};

}  // namespace

TEST_CASE("the manual's profile prints") {
    void* blocks[24];
    for (size_t i = 0; i < 24; ++i) blocks[i] = profiled.allocate(i % 4 == 0 ? 500 : 20);
    for (size_t i = 0; i < 24; i += 4) profiled.deallocate(blocks[i]);
    show_profile();
    CHECK(console.starts_with("blocks 18, peak 24, failures 0\n"));
}

TEST_CASE("the manual's other examples work") {
    traced.deallocate(traced.allocate(1));
    CHECK(traced.sink().count == 2);

    CHECK(ui.allocate(5000) != nullptr);
    CHECK(ui.allocate(5000) == nullptr);
    CHECK(evictions == 3);

    auto* node = new FastNode;
    const uintptr_t address = test::address_of(node);
    CHECK(FastNode::class_heap().owns(node));
    delete node;
    node = new FastNode;
    CHECK(test::address_of(node) == address);
    delete node;
}
