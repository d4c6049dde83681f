// The RP2040's two cores share no atomic instructions. Its SIO block has 32 locks instead.
#pragma once

#include <strata/strata.hpp>

template <unsigned Number>
struct SioLock {
    static_assert(Number < 32);

    static void lock() {
        while (*port() == 0) continue;  // A read that gives anything else has claimed it.
        __atomic_thread_fence(__ATOMIC_ACQUIRE);
    }
    static void unlock() {
        __atomic_thread_fence(__ATOMIC_RELEASE);
        *port() = 1;  // Any write frees it.
    }
    static volatile uint32_t* port() {
        return reinterpret_cast<volatile uint32_t*>(0xD0000100 + 4 * Number);
    }
};

struct SioCore {
    static size_t current() { return *reinterpret_cast<volatile uint32_t*>(0xD0000000); }
};

using Outer = strata::CoreLock<SioLock<30>>;
using Inner = strata::CoreLock<SioLock<31>>;  // Taken while the other is held.

using Memory = strata::LockedHeap<Inner, strata::RealtimeHeap<strata::StaticArena<6 * 1024>>>;
using CoreHeap = strata::LockedHeap<Outer, strata::RealtimeHeap<strata::Borrowed<Memory>>>;
using Heaps = strata::PHOThreadHeap<2, CoreHeap, SioCore>;
