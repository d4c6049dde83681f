#pragma once

#include <strata/core/bit_scan.hpp>

namespace strata::detail {

/// A set of numbers below a bound, in borrowed storage. Above the bitmap is a bit for each word
/// that is not zero, and so on up to one word, so that no call visits more than two words a level.
class BitTree {
public:
    static constexpr size_t none = unlimited;

    static constexpr size_t bytes_for(size_t bound) {
        size_t words = words_for(bound);
        for (size_t level = words; level > 1; words += level) level = words_for(level);
        return words * word;
    }

    /// Starts empty.
    BitTree(void* storage, size_t bound) : words_(as_bytes(storage)), width_(words_for(bound)) {
        __builtin_memset(storage, 0, bytes_for(bound));
    }

    bool has(size_t number) const { return (get(number / fan) & bit(number)) != 0; }

    void insert(size_t number) {
        for (Level level = bottom();; level = level.above(), number /= fan) {
            const size_t before = get(level.start + number / fan);
            set(level.start + number / fan, before | bit(number));
            if (before != 0 || level.is_top()) return;
        }
    }

    void erase(size_t number) {
        for (Level level = bottom();; level = level.above(), number /= fan) {
            const size_t after = get(level.start + number / fan) & ~bit(number);
            set(level.start + number / fan, after);
            if (after != 0 || level.is_top()) return;
        }
    }

    /// The least member that is `number` or more, or `none`.
    size_t first_from(size_t number) const {
        Level level = bottom();
        for (unsigned height = 0;; ++height, level = level.above()) {
            const size_t index = number / fan;
            if (index >= level.width) return none;
            const size_t bits = get(level.start + index) & (0 - bit(number));
            if (bits != 0) return first_under(index * fan + lowest_bit_position(bits), height);
            if (level.is_top()) return none;
            number = index + 1;
        }
    }

    /// Whether each summary bit agrees with the word below it. Reads every word.
    bool is_sound() const {
        for (Level level = bottom(); !level.is_top(); level = level.above()) {
            const Level above = level.above();
            for (size_t i = 0; i < above.width * fan; ++i) {
                const bool occupied = i < level.width && get(level.start + i) != 0;
                if (occupied != ((get(above.start + i / fan) & bit(i)) != 0)) return false;
            }
        }
        return true;
    }

private:
    static constexpr size_t fan = 8 * word;

    struct Level {
        size_t start;
        size_t width;

        bool is_top() const { return width == 1; }
        Level above() const { return {start + width, words_for(width)}; }
    };

    static constexpr size_t words_for(size_t bits) { return (bits + fan - 1) / fan; }
    static constexpr size_t bit(size_t number) { return size_t{1} << number % fan; }

    Level bottom() const { return {0, width_}; }
    size_t get(size_t index) const { return load<size_t>(words_ + index * word); }
    void set(size_t index, size_t bits) { store(words_ + index * word, bits); }

    /// Follows a set bit of the level at `height` down to the least member that it stands for.
    size_t first_under(size_t number, unsigned height) const {
        while (height-- != 0) {
            Level level = bottom();
            for (unsigned i = 0; i < height; ++i) level = level.above();
            number = number * fan + lowest_bit_position(get(level.start + number));
        }
        return number;
    }

    Byte* words_;
    size_t width_;
};

}  // namespace strata::detail
