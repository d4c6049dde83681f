#pragma once

#include <strata/core/bits.hpp>

namespace strata::detail {

/// Says when a cache should be emptied: when the bytes in use and cached together pass, by a 32nd,
/// the most that were ever in use alone. It needs no count of what is cached.
class HighWater {
public:
    /// False once the mark is passed.
    [[gnu::always_inline]] bool rise(size_t bytes) {
        return static_cast<ptrdiff_t>(room_ -= bytes) >= 0;
    }
    [[gnu::always_inline]] void fall(size_t bytes) { room_ += bytes; }

    /// For when nothing is cached.
    void make_room() {
        const size_t in_use = mark_ - room_;
        mark_ = larger(mark_, in_use + in_use / 32 + least_room);
        room_ = mark_ - in_use;
    }

private:
    static constexpr size_t least_room = 256;

    size_t room_ = 0;  // Below the mark; wrapped around when above it.
    size_t mark_ = 0;
};

}  // namespace strata::detail
