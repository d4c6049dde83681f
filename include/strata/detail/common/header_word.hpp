#pragma once

#include <strata/core/contract.hpp>

namespace strata::detail {

/// Puts one word before each block of a heap of type `H`. Over a heap that aligns on request, that
/// word is all it costs, and blocks get `Alignment`; over any other it costs the heap's alignment.
template <class H, size_t Alignment = H::facts.alignment>
struct HeaderWord {
    static_assert(is_power_of_two(Alignment), "the alignment must be a power of two");
    static_assert(AligningHeap<H> || H::facts.alignment >= larger(Alignment, word),
                  "the super heap's alignment is too small, and it cannot align on request");

    static constexpr size_t alignment = larger(larger(Alignment, word), H::facts.alignment);
    static constexpr size_t size = AligningHeap<H> ? word : alignment;

    /// With `Nothing` for a value, the word is left for the caller to write.
    static void* allocate(H& heap, size_t bytes, auto value) {
        if constexpr (AligningHeap<H>) {
            return allocate_aligned(heap, bytes, alignment, 0, value);
        } else {
            return fill(heap.allocate(add_sizes(bytes, size)), value);
        }
    }

    static void* allocate_aligned(H& heap, size_t bytes, size_t wanted, size_t offset, auto value) {
        if (!is_power_of_two(wanted) || offset % word != 0) return nullptr;
        return fill(
            heap.allocate_aligned(add_sizes(bytes, size), larger(wanted, word), offset + size),
            value);
    }

    /// The block as `H` knows it.
    static void* origin(const void* block) { return as_bytes(block) - size; }

    static size_t value(const void* block) { return load<size_t>(as_bytes(block) - word); }
    static void set_value(void* block, size_t value) { store(as_bytes(block) - word, value); }

private:
    static void* fill(void* start, auto value) {
        if (start == nullptr) return nullptr;
        Byte* block = as_bytes(start) + size;
        if constexpr (!Same<decltype(value), Nothing>) set_value(block, value);
        return block;
    }
};

}  // namespace strata::detail
