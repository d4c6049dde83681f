// Firmware that fails in each way once. device_test.py records it, pastes what strata-fit suggests
// as DECLARATIONS, and runs it again.
#include <stdio.h>
#include <stdlib.h>
#include <strata/strata.hpp>

struct Sample : strata::Allocated {};
struct Tick : strata::Allocated {};

#ifdef DECLARATIONS
#include DECLARATIONS
#else
// A first guess, under the names that strata-fit gives.
using Heap = strata::RealtimeHeap<strata::StaticArena<8192>>;
constinit strata::LockedHeap<strata::InterruptLock, Heap> heap;

strata::SpaceSource system_owner{"system", heap};
strata::SpaceSource net_owner{"net", system_owner, {.limit = 2048, .reserve = 512}};
strata::SpaceSource ui_owner{"ui", system_owner};
strata::SpaceSource script_b_owner{"</script> \"\\\n\x1b<b>é", ui_owner};

strata::Pool<Sample> sample_pool{net_owner, {.count = 4, .buffer = 40, .buffer_alignment = 32}};
constinit strata::PoolStorage<Tick, strata::PoolOptions{.count = 2}> tick_pool_storage;
constinit strata::Pool<Tick> tick_pool{tick_pool_storage};
#endif

namespace {

void write_text(const char* text) { fputs(text, stdout); }

void* expect(void* block, const char* what) {
    strata::drain_trace(write_text);
    if (block == nullptr) printf("failed: %s\n", what);
    return block;
}

void burst() {
    Sample* samples[6];
    for (Sample*& sample : samples) expect(sample = new (sample_pool) Sample, "pool");
    for (Sample* sample : samples) delete sample;
    delete new (tick_pool) Tick;
    strata::PacketPool<> packets{ui_owner, {.count = 1, .buffer = 8}};
}

void fragment() {
    void* blocks[12];
    for (void*& block : blocks) block = expect(ui_owner.allocate(500), "filling");
    ui_owner.deallocate(expect(ui_owner.allocate(4000), "exhaustion"));
    for (size_t i = 0; i < 12; i += 2) ui_owner.deallocate(blocks[i]);
    ui_owner.deallocate(expect(ui_owner.allocate(3000), "fragmentation"));
    for (size_t i = 1; i < 12; i += 2) ui_owner.deallocate(blocks[i]);
}

void meet_budgets() {
    expect(net_owner.allocate(100000), "limit");
    expect(net_owner.allocate_aligned(8, 24), "alignment");
    void* fence = expect(ui_owner.allocate(6000), "filling");
    ui_owner.deallocate(expect(ui_owner.allocate(1700), "reserve"));
    ui_owner.deallocate(fence);
}

void grow_pass_and_leak() {
    void* text = script_b_owner.allocate(100);
    Sample* wall = new (ui_owner, strata::Buffer{30, 64}) Sample;
    text = expect(script_b_owner.reallocate(text, 300), "growing");
    text = expect(script_b_owner.reallocate(text, 200), "shrinking");
    net_owner.adopt(wall);
    delete wall;

    static strata::RealtimeHeap<strata::StaticArena<512>> dma;
    strata::Charged<strata::Borrowed<decltype(dma)>> charged{script_b_owner, dma};
    charged.deallocate(expect(charged.allocate(400), "charging"));
}

}  // namespace

int main() {
    burst();
    fragment();
    meet_budgets();
    grow_pass_and_leak();
    strata::drain_trace(write_text);
    system_owner.visit([](const strata::SpaceSource& owner, size_t) {
        printf("peak %lu\n", static_cast<unsigned long>(owner.peak()));
    });
    _Exit(0);
}
