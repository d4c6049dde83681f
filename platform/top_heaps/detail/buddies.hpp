#pragma once

#include "bit_tree.hpp"

namespace strata::detail {

/// The buddy system over consecutive page numbers. A free *block* of order k is 2^k pages, at a
/// multiple of 2^k. A *run* in use has any length, and is marked at its two ends.
class Buddies {
public:
    /// Whether the user's pointer is a run's first byte, or lies later in its first page.
    enum class Start : uint8_t { flush, indented };

    static constexpr size_t bytes_for(size_t pages) { return BitTree::bytes_for(planes * pages); }

    /// All pages start free.
    Buddies(void* storage, size_t first, size_t count)
        : bits_(storage, planes * count), first_(first), count_(count) {
        release(first, first + count);
    }

    size_t first() const { return first_; }
    size_t count() const { return count_; }
    bool holds(size_t page) const { return page - first_ < count_; }

    /// Bit k is set if a block of order k is free.
    size_t orders() const { return orders_; }

    /// Makes a run of `length` pages, `skip` pages into the lowest free block of `order`.
    size_t take(unsigned order, size_t skip, size_t length, Start start) {
        const size_t block = block_at(bits_.first_from(row(order)), order);
        const size_t page = block + skip;
        remove(block, order);
        release(block, page);
        release(page + length, block + pages_in(order));
        bits_.insert(start_bit(page, start));
        bits_.insert(end_bit(page + length - 1));
        return page;
    }

    /// 0 if no such run starts at `page`.
    size_t length_of(size_t page, Start start) const {
        if (!bits_.has(start_bit(page, start))) return 0;
        return bits_.first_from(end_bit(page)) - end_bit(page) + 1;
    }

    /// Frees all but the first `kept` pages of a run.
    void shorten(size_t page, Start start, size_t length, size_t kept) {
        bits_.erase(end_bit(page + length - 1));
        kept != 0 ? bits_.insert(end_bit(page + kept - 1)) : bits_.erase(start_bit(page, start));
        release(page + kept, page + length);
    }

    bool is_free(size_t page) const {
        for (unsigned order = 0; pages_in(order) <= count_; ++order) {
            if (has_block(round_down(page, pages_in(order)), order)) return true;
        }
        return false;
    }

    /// Whether runs and blocks tile the pages, no free buddies are unjoined, and no bit is stray.
    /// Adds the free pages to `free`.
    bool is_sound(size_t& free) const {
        if (!bits_.is_sound()) return false;
        size_t marks = 0, orders = 0, page = first_;
        while (holds(page)) {
            size_t length = length_of(page, Start::flush) + length_of(page, Start::indented);
            marks += length != 0 ? 2 : 1;
            for (unsigned order = 0; length == 0; ++order) {
                if (page % pages_in(order) != 0 || pages_in(order) > count_) return false;
                if (!has_block(page, order)) continue;
                if (has_block(page ^ pages_in(order), order)) return false;
                length = pages_in(order);
                free += length, orders |= length;
            }
            page += length;
        }
        for (size_t at = bits_.first_from(0); at != BitTree::none; at = bits_.first_from(at + 1)) {
            --marks;
        }
        return page == first_ + count_ && marks == 0 && orders == orders_;
    }

private:
    // Bits a page: two for the free blocks of all orders, one for ends, and one for each `Start`.
    static constexpr size_t planes = 5;

    static constexpr size_t pages_in(unsigned order) { return size_t{1} << order; }

    // Each order's row is half as long as the one before.
    size_t row(unsigned order) const { return 2 * count_ - (2 * count_ >> order); }
    size_t block_bit(size_t page, unsigned order) const {
        return row(order) + ((page - first_) >> order);
    }
    size_t block_at(size_t bit, unsigned order) const {
        return round_up(first_ + ((bit - row(order)) << order), pages_in(order));
    }
    size_t end_bit(size_t page) const { return 2 * count_ + (page - first_); }
    size_t start_bit(size_t page, Start start) const {
        return (start == Start::flush ? 3 : 4) * count_ + (page - first_);
    }

    bool has_block(size_t page, unsigned order) const {
        return holds(page) && holds(page + pages_in(order) - 1) &&
               bits_.has(block_bit(page, order));
    }

    void remove(size_t page, unsigned order) {
        bits_.erase(block_bit(page, order));
        if (bits_.first_from(row(order)) >= row(order + 1)) orders_ &= ~pages_in(order);
    }

    /// Frees pages as the fewest blocks: at most two of each order.
    void release(size_t page, size_t end) {
        while (page != end) {
            unsigned order = highest_bit(end - page);
            order = lowest_bit_position(page | pages_in(order));
            size_t block = page;
            page += pages_in(order);
            for (; has_block(block ^ pages_in(order), order); ++order) {
                remove(block ^ pages_in(order), order);
                block &= ~pages_in(order);
            }
            bits_.insert(block_bit(block, order));
            orders_ |= pages_in(order);
        }
    }

    BitTree bits_;
    size_t first_;
    size_t count_;
    size_t orders_ = 0;
};

}  // namespace strata::detail
