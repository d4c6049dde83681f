#pragma once

#include <strata/core/operations.hpp>
#include <strata/detail/owners/owner.hpp>
#include <strata/platform/port.hpp>

namespace strata::detail {

/// Aligned blocks from a heap that can align them itself.
template <class H>
struct OwnAlignment {
    [[gnu::always_inline]] static void* allocate(H& heap, const Request& request) {
        return heap.allocate_aligned(request.size, request.alignment, request.offset);
    }
    static void* origin(const void* block) { return as_bytes(block); }
    static constexpr size_t least_footprint(const Request& request) {
        if constexpr (PredictsFootprints<H>) {
            return H::footprint_for(request.size, request.alignment, request.offset);
        } else {
            return request.size;
        }
    }
};

/// Aligned blocks from any other: it asks for more, and notes before the block where that began.
template <class H>
struct PaddedAlignment {
    static void* allocate(H& heap, const Request& request) {
        Byte* start = as_bytes(heap.allocate(least_footprint(request)));
        if (start == nullptr) return nullptr;
        Byte* block = start + word + padding(start + word, alignment_of(request), request.offset);
        store(block - word, start);
        return block;
    }
    static void* origin(const void* block) { return load<Byte*>(as_bytes(block) - word); }
    static constexpr size_t least_footprint(const Request& request) {
        const size_t known = smaller(alignment_of(request), H::facts.alignment);
        const size_t front = word + ((0 - word - request.offset) & (known - 1));
        return add_sizes(request.size, front + (alignment_of(request) - known));
    }

private:
    static constexpr size_t alignment_of(const Request& r) { return larger(r.alignment, word); }
};

/// What owners ask of a heap of type `H`, through a pointer that has lost its type.
template <class H>
struct ErasedHeap {
    static_assert(check_heap<H>());
    static_assert(SizedHeap<H>, "an owner needs a heap that knows its blocks' sizes");

    using Aligner = Conditional<AligningHeap<H>, OwnAlignment<H>, PaddedAlignment<H>>;
    static constexpr size_t alignment = larger(H::facts.alignment, default_alignment);
    static constexpr bool cost_is_exact = AligningHeap<H> && PredictsFootprints<H>;

    static H& typed(const void* heap) { return *static_cast<H*>(const_cast<void*>(heap)); }

    static LockState lock([[maybe_unused]] const void* heap) {
        if constexpr (SharesLock<H>) return typed(heap).lock().acquire();
        return 0;
    }
    static void unlock([[maybe_unused]] const void* heap, [[maybe_unused]] LockState state) {
        if constexpr (SharesLock<H>) typed(heap).lock().release(state);
    }

    static bool usable_here() {
        if constexpr (!H::facts.interrupt_safe) {
            return !InterruptLock::in_interrupt();
        } else if constexpr (requires { some<H>().lock().masks_this_interrupt(); }) {
            using Lock = decltype(value_of(some<H>().lock()));
            return !InterruptLock::in_interrupt() || Lock::masks_this_interrupt();
        } else {
            return true;
        }
    }

    template <class Action>
    [[gnu::always_inline]] static auto locked(const void* heap, Action action) {
        if constexpr (SharesLock<H>) {
            const Guard guard{typed(heap).lock()};
            return action();
        } else {
            return action();
        }
    }

    static void* allocate_block(void* heap, const Request& request) {
        return Aligner::allocate(typed(heap), request);
    }
    static void free_block(void* heap, void* block) {
        typed(heap).deallocate(Aligner::origin(block));
    }
    static bool resize_block(void* heap, void* block, size_t size) {
        if constexpr (cost_is_exact && ResizingHeap<H>) return typed(heap).resize(block, size);
        return false;
    }
    static size_t size_of(const void* heap, const void* block) {
        const void* origin = Aligner::origin(block);
        return typed(heap).size_of(origin) - distance(origin, block);
    }
    static size_t footprint_of(const void* heap, const void* block) {
        return detail::footprint_of(typed(heap), Aligner::origin(block));
    }
    static void label(void* heap, const void* block, Label known) {
        typed(heap).label(Aligner::origin(block), known);
    }
    static size_t capacity([[maybe_unused]] const void* heap) {
        if constexpr (KnowsCapacity<H>) return typed(heap).capacity();
        return unlimited;
    }
};

}  // namespace strata::detail
