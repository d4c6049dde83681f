// Firmware for tools/strata-bound and the GDB commands to look at.
#include "check.hpp"

using namespace user;

constinit Locked<> heap;
strata::SpaceSource net{"net", heap};
strata::Pool<int> rx{net, {.count = 4}};
void* volatile block;

extern "C" [[gnu::noinline]] void* take_slot() { return rx.get(); }
extern "C" [[gnu::noinline]] void free_all() {
    while (block != nullptr) {
        net.deallocate(block);
        block = nullptr;
    }
}

int main() {
    rx.put(take_slot());
    block = net.allocate(100);
    free_all();
    return passed();
}
