#pragma once

#include "support/fixtures.hpp"

namespace test {

struct Job : strata::Allocated {
    virtual ~Job() = default;
    unsigned number = 0;
};

/// A mutex that notices an interrupt, or a thread that already holds it.
struct StrictMutex {
    static constexpr strata::LockFacts facts = Mutex::facts;

    strata::LockState acquire() {
        misuses = misuses + (held || strata::InterruptLock::in_interrupt());
        held = true;
        return 0;
    }
    void release(strata::LockState) { held = false; }

    volatile bool held = false;
    static inline volatile unsigned misuses;
};

/// Remembers what a pool's water marks have said.
struct Pressure {
    strata::WaterMarks marks(size_t low, size_t high) { return {low, high, note, this}; }

    static void note(bool now_scarce, void* context) {
        auto& self = *static_cast<Pressure*>(context);
        self.alternates = self.alternates && now_scarce != self.scarce;
        self.scarce = now_scarce;
        ++self.calls;
    }

    bool scarce = false;
    bool alternates = true;
    unsigned calls = 0;
};

}  // namespace test
