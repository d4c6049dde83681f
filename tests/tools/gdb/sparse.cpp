// Built with -g1, which describes no types.
#include <strata/heaps/realtime_heap.hpp>
#include <strata/platform/static_arena.hpp>

constinit strata::RealtimeHeap<strata::StaticArena<1024>> heap;

int main() {
    if (heap.allocate(10) != nullptr) __builtin_trap();
}
