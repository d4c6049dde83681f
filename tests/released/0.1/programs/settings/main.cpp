// Compiled with this folder on the include path, where Strata finds strata_config.hpp.
#include "../check.hpp"

using namespace user;

constinit Locked<> heap;
constinit strata::SpaceSource net{"net", heap, {.limit = 16}};

int main() {
    void* block = net.allocate(100);
    CHECK(block != nullptr && net.used() == 0);
    net.deallocate(block);
    CHECK(CountedLock<0>::turns > 0 && CountedLock<1>::turns > 0);

    Text log;
    CHECK(strata::drain_trace(log, 1) == 1 && strata::drain_trace(log) > 0);
    CHECK(log.has("@S") && log.has("\"net\"") && strata::lost_trace_records() == 0);
    return passed();
}
