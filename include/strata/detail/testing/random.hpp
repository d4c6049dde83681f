#pragma once

#include <strata/core/bits.hpp>

namespace strata::detail {

/// A xorshift generator: the same sequence for a seed on every CPU.
class Random {
public:
    constexpr explicit Random(uint32_t seed) : state_(seed * 0x9E3779B9U | 1) {}

    constexpr uint32_t next() {
        state_ ^= state_ << 13;
        state_ ^= state_ >> 17;
        state_ ^= state_ << 5;
        return state_;
    }

    /// From 0 to `bound - 1`.
    constexpr size_t below(size_t bound) { return next() % bound; }

    /// From `least` to `most`, with small sizes as common as programs make them.
    constexpr size_t size(size_t least, size_t most) {
        const size_t span = (most - least) >> below(6);
        return least + below(span + 1);
    }

    void scribble(void* memory, size_t size) {
        for (Byte& byte : Bytes{as_bytes(memory), size}) byte = static_cast<Byte>(next() >> 8);
    }

private:
    uint32_t state_;
};

}  // namespace strata::detail
