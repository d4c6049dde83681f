// The locks of Cortex-M.
#include <strata/platform/cortex_m.hpp>

using Ceiling = strata::BasepriLock<0x40>;
static_assert(Ceiling::ceiling == 0x40 && strata::PrimaskLock::facts.interrupt_safe);

#include "check.hpp"

using namespace user;

template <class Lock>
static void masks() {
    const strata::LockState open = Lock::acquire(), masked = Lock::acquire();
    Lock::release(masked);
    Lock::release(open);
    CHECK(open != masked && !Lock::in_interrupt() && !Lock::masks_this_interrupt());

    static constinit strata::LockedHeap<Lock, Plain<>> heap;
    allocates(heap);
}

int main() {
    masks<strata::PrimaskLock>();
    masks<Ceiling>();
    return passed();
}
