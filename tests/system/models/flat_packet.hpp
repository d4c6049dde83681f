// The rules of docs/packets.md: a packet as a flat array, and a list of where its segments end.
#pragma once

#include <strata/strata.hpp>

namespace models {

inline constexpr size_t segment_count = 12, segment_buffer = 16, segment_headroom = 4;

struct Piece {
    uint8_t before = 0;  ///< Its headroom.
    uint8_t size = 0;
    bool slice = false;
    bool admitted = false;

    size_t headroom() const { return slice ? 0 : before; }
    size_t tailroom() const { return slice ? 0 : segment_buffer - before - size; }
    void advance(size_t length) {
        before = uint8_t(before + length), size = uint8_t(size - length);
    }
    void grow(size_t length) { size = uint8_t(size + length); }
};

/// Each call says whether the real one must succeed. The caller writes the bytes that one adds.
struct FlatPacket {
    Piece pieces[segment_count] = {};
    size_t count = 0;  ///< 0 for an empty handle.
    unsigned char bytes[segment_count * segment_buffer] = {};
    size_t size = 0;

    bool has(size_t offset, size_t length) const { return count != 0 && offset + length <= size; }
    size_t headroom() const { return count != 0 ? pieces[0].headroom() : 0; }
    size_t tailroom() const { return count != 0 ? pieces[count - 1].tailroom() : 0; }

    size_t pieces_that_are(bool Piece::*what) const {
        size_t total = 0;
        for (size_t i = 0; i < count; ++i) total += pieces[i].*what;
        return total;
    }

    /// Calls `visit(piece, length)` for each piece that has bytes in the range.
    void each_in(size_t offset, size_t length, auto visit) const {
        for (size_t i = 0, begin = 0; i < count; begin += pieces[i++].size) {
            const size_t from = strata::detail::larger(begin, offset);
            const size_t to = strata::detail::smaller(begin + pieces[i].size, offset + length);
            if (from < to) visit(pieces[i], to - from);
        }
    }

    void add(Piece piece) { pieces[count++] = piece, size += piece.size; }

    void append(const FlatPacket& tail) {
        __builtin_memcpy(bytes + size, tail.bytes, tail.size);
        for (size_t i = 0; i < tail.count; ++i) add(tail.pieces[i]);
    }

    bool push(size_t length) {
        if (count == 0 || pieces[0].slice || length > headroom()) return false;
        pieces[0].advance(0 - length);
        __builtin_memmove(bytes + length, bytes, size);
        return size += length, true;
    }

    bool put(size_t length) {
        if (count == 0 || pieces[count - 1].slice || length > tailroom()) return false;
        pieces[count - 1].grow(length);
        return size += length, true;
    }

    bool pull(size_t length) {
        if (count == 0 || length > pieces[0].size) return false;
        pieces[0].advance(length);
        __builtin_memmove(bytes, bytes + length, size -= length);
        return true;
    }

    bool skip(size_t length) {
        if (!has(0, length)) return false;
        for (; count > 1 && length >= pieces[0].size; drop(0)) {
            length -= pieces[0].size;
            pull(pieces[0].size);
        }
        return pull(length);
    }

    bool trim(size_t length) {
        if (!has(0, length)) return false;
        while (count > 1 && size - pieces[count - 1].size >= length) size -= pieces[--count].size;
        pieces[count - 1].grow(length - size);
        return size = length, true;
    }

    bool gather(size_t length) {
        if (!has(0, length)) return false;
        Piece& first = pieces[0];
        if (length <= first.size) return true;
        if (first.slice || length > segment_buffer) return false;
        first.before = uint8_t(strata::detail::smaller(first.before, segment_buffer - length));
        while (first.size < length) {
            const size_t part = strata::detail::smaller(pieces[1].size, length - first.size);
            first.grow(part);
            pieces[1].advance(part);
            if (pieces[1].size == 0) drop(1);
        }
        return true;
    }

    bool can_write(size_t offset, size_t length) const {
        bool own = has(offset, length);
        each_in(offset, length, [&](const Piece& piece, size_t) { own = own && !piece.slice; });
        return own;
    }

private:
    void drop(size_t index) {
        for (--count; index < count; ++index) pieces[index] = pieces[index + 1];
    }
};

}  // namespace models
