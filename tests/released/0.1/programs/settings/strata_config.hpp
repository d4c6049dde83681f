// Every setting, each away from its default, with an interrupt lock of the user's own.
#ifndef USER_CONFIG_H
#define USER_CONFIG_H

#include <strata/core/lock.hpp>

template <int Tag>
struct CountedLock {
    static constexpr strata::LockFacts facts{
        .bounded_time = true, .thread_safe = true, .interrupt_safe = true};
    static strata::LockState acquire() { return ++turns; }
    static void release(strata::LockState) {}
    static bool in_interrupt() { return false; }

    static inline strata::LockState turns = 0;
};

#define STRATA_ACCOUNTING 0
#define STRATA_CALL_SITES 0
#define STRATA_SANITIZER_HOOKS 0
#define STRATA_TRACE_BYTES 2048
#define STRATA_INTERRUPT_LOCK CountedLock<0>
#define STRATA_TRACE_LOCK CountedLock<1>

#endif
