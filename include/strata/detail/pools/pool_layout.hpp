#pragma once

#include <strata/core/pool_options.hpp>
#include <strata/detail/pools/slots.hpp>

namespace strata::detail {

/// A pool's storage: slots at a fixed stride.
template <class T>
struct PoolLayout {
    Layout slot;
    size_t stride;
    size_t size;  ///< `unlimited` if it overflows.

    constexpr explicit PoolLayout(PoolOptions options)
        : slot(Slot<T>::layout({options.buffer, options.buffer_alignment})),
          stride(slot.alignment != 0 ? round_size_up(slot.size, slot.alignment) : unlimited),
          size(multiply_sizes(stride, options.count)) {}
};

}  // namespace strata::detail
