// The locks and the core number of RISC-V.
#include <strata/platform/riscv.hpp>

static_assert(strata::MachineLock::facts.interrupt_safe);
static_assert(strata::SupervisorLock::facts.interrupt_safe);

#include "check.hpp"

using namespace user;

template <class Lock>
static void serves_a_heap() {
    static constinit strata::LockedHeap<Lock, Plain<>> heap;
    allocates(heap);
    CHECK(!Lock::in_interrupt());
}

int main() {
    serves_a_heap<strata::MachineLock>();
    serves_a_heap<strata::SupervisorLock>();
    serves_a_heap<strata::SpinLock>();
    CHECK(strata::CoreNumber::current() == 0);
    return passed();
}
