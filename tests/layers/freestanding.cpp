// The utility layers as constant-initialised globals, in an image with no C library.
#include "board.hpp"

#include <strata/strata.hpp>

using namespace strata;

size_t events, failures, faults;
struct Counter {
    void operator()(const TraceEvent&) const { ++events; }
};
bool count_failure(const Failure&) { return ++failures, false; }

using Debug = DebugHeap<RealtimeHeap<StaticArena<4096>>>;

constinit LockedHeap<InterruptLock, Debug> heap;
constinit SpaceSource owner{"owner", heap};
constinit AnsiWrapper<FailureHandlerHeap<Borrowed<SpaceSource>, count_failure>> c_heap{owner};

struct Point {
    int x = 0;
};
struct Node : PerClassHeap<Point, ProfileHeap<TraceHeap<Borrowed<SpaceSource>, Counter>>, owner> {};

int main() {
    set_fault_handler([](const Fault& fault) { ++faults, print(fault, board::write); });
    delete new Node;
    print(Node::class_heap().profile(), board::write);
    void* array = c_heap.allocate_zeroed(10, 4);
    if (array == nullptr || c_heap.allocate(5000) != nullptr) return 1;
    heap.with_lock([](const Debug& debug) { print(debug, board::write); });
    c_heap.deallocate(array);
    c_heap.deallocate(array);
    return events == 2 && failures == 1 && faults == 1 && owner.used() == 0 ? 0 : 2;
}
