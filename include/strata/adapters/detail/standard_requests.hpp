#pragma once

// What the adapters for the standard library share: requests that name a size and an alignment.

#include <new>
#include <strata/core/fault.hpp>
#include <strata/core/operations.hpp>

namespace strata::detail {

template <class H>
void* take_block(H& heap, size_t size, size_t alignment) {
    if (alignment <= H::facts.alignment) return heap.allocate(size);
    if constexpr (AligningHeap<H>) return heap.allocate_aligned(size, alignment, 0);
    return nullptr;
}

template <class H>
void give_block(H& heap, void* block, size_t size, size_t alignment) {
    // Only a block from `allocate` may be freed by its size.
    if (alignment <= H::facts.alignment) {
        strata::deallocate_sized(heap, block, size);
    } else {
        heap.deallocate(block);
    }
}

/// For callers that must never be handed null.
template <class H>
void* demand_block(H& heap, size_t size, size_t alignment) {
    if (void* block = take_block(heap, size, alignment)) return block;
#ifdef __cpp_exceptions
    throw std::bad_alloc{};
#else
    Fault fault{.kind = FaultKind::out_of_memory, .address = &heap, .bytes = size};
    if constexpr (requires { fault.owner = heap.name(); }) fault.owner = heap.name();
    report(fault);
    stop(fault);
#endif
}

template <class T, class H>
consteval bool check_holds() {
    static_assert(check_heap<H>());
    static_assert(alignof(T) <= H::facts.alignment || AligningHeap<H>,
                  "this heap cannot align its blocks as this type needs");
    return true;
}

}  // namespace strata::detail
