// What most tests of the library need: memory, a heap in it, a log of faults, and an interrupt.
#pragma once

#include "support/test.hpp"

#include <setjmp.h>
#include <strata/detail/testing/random.hpp>
#include <strata/strata.hpp>

#if STRATA_DETAIL_DESKTOP
#include <strata/testing/staged_interrupt.hpp>
#endif

namespace test {

using strata::detail::address_of;
using strata::detail::Random;
inline constexpr size_t word = sizeof(void*);

/// As much as the Cortex-M0 board can spare; twice that where words are twice as wide.
alignas(64) inline unsigned char scratch_bytes[1792 * word];

/// The same memory at each call, full of garbage.
inline strata::Bytes scratch() {
    strata::detail::unpoison(scratch_bytes, sizeof scratch_bytes);  // Its last heap may live on.
    Random{7}.scribble(scratch_bytes, sizeof scratch_bytes);
    return {scratch_bytes, sizeof scratch_bytes};
}

inline bool is_aligned(const void* block, size_t alignment, size_t offset = 0) {
    return block != nullptr && (address_of(block) + offset) % alignment == 0;
}

using PlainHeap = strata::RealtimeHeap<strata::Arena>;
using CountedHeap = strata::StatsHeap<PlainHeap>;
using SafeHeap = strata::LockedHeap<strata::InterruptLock, CountedHeap>;

/// Claims to mask interrupts, and does not.
struct MissingLock : strata::NoLock {
    static constexpr strata::LockFacts facts = strata::InterruptLock::facts;
};

/// Publishes a mutex's facts, for tests that have one thread.
struct Mutex : strata::NoLock {
    static constexpr strata::LockFacts facts{.may_sleep = true, .thread_safe = true};
};

/// Gives `heap` the scratch memory, or one of `parts` equal parts of it.
template <class H>
H& furnish(H& heap, size_t part = 0, size_t parts = 1) {
    const size_t size = sizeof scratch_bytes / parts;
    strata::detail::unpoison(scratch_bytes + part * size, size);
    Random{7}.scribble(scratch_bytes + part * size, size);
    REQUIRE(heap.add_region(scratch_bytes + part * size, size));
    return heap;
}

/// Whether the heap is sound, and one free block again.
template <class H>
bool is_whole(const H& heap) {
    size_t blocks = 0, used = 0;
    const auto count = [&](const strata::BlockInfo& block) { ++blocks, used += block.used; };
    return heap.walk(count) && heap.validate() && blocks == 1 && used == 0;
}

/// Collects the faults that are reported while it lives.
class FaultLog {
public:
    FaultLog() : previous_(strata::set_fault_handler(note)) { count_ = 0; }
    ~FaultLog() { strata::set_fault_handler(previous_); }

    size_t count() const { return count_; }
    const strata::Fault& last() const { return last_; }

    /// Whether there has been just one fault, of this kind, since the last call.
    bool took(strata::FaultKind kind) {
        const bool only = count_ == 1 && last_.kind == kind;
        count_ = 0;
        return only;
    }

    /// Runs `action`, and leaves it at a fault from which a handler may not return.
    template <class Action>
    [[gnu::noinline]] static void escape_from(Action action) {
        if (setjmp(escape_) == 0) action();
    }

private:
    static void note(const strata::Fault& fault) {
        last_ = fault;
        count_ = count_ + 1;
        if (!strata::may_return(fault.kind)) longjmp(escape_, 1);
    }

    strata::FaultHandler previous_;
    static inline strata::Fault last_{};
    static inline volatile size_t count_;
    static inline jmp_buf escape_;
};

/// Runs `action` in a real interrupt on a board, and in a staged one on the host.
template <class Action>
void in_interrupt(Action action) {
#if STRATA_DETAIL_DESKTOP
    strata::testing::as_interrupt(action);
#else
    static Action* volatile pending;
    pending = &action;
    board::raise_interrupt([] { (*pending)(); });
#endif
}

/// A sink for `strata::print`.
class Text {
public:
    void operator()(const char* piece) {
        for (; *piece != '\0' && length_ + 1 < sizeof text_; ++piece) text_[length_++] = *piece;
    }
    bool operator==(const char* other) const { return __builtin_strcmp(text_, other) == 0; }
    const char* text() const { return text_; }

private:
    char text_[400] = {};
    size_t length_ = 0;
};

}  // namespace test
