#pragma once

#include <strata/core/bits.hpp>
#include <strata/core/traits.hpp>

namespace strata::detail {

class Slab;

/// A link in a class's list of slabs with room. The last link holds a small number in place of
/// null, which spares each class a counter. No record lies that low, since blocks come before it.
class SlabLink {
public:
    static constexpr size_t max_number = 255;

    bool is_slab() const { return bits_ > max_number; }
    // NOLINTNEXTLINE(performance-no-int-to-ptr): the bits came from a pointer
    Slab& slab() const { return *reinterpret_cast<Slab*>(bits_); }
    size_t number() const { return bits_; }

    void set(const Slab& slab) { bits_ = address_of(&slab); }
    void set(size_t number) { bits_ = number; }

private:
    uintptr_t bits_ = 0;
};

/// The record of a run of equal blocks, which have no headers. It follows them, where it needs no
/// padding. A free block holds the place of the next; one never handed out is not touched.
class Slab {
    // As members these would be padded to whole words, where the super heap's next tag could lie.
    struct Counts {
        uint16_t block_size;
        uint16_t free;  // How far back the first free block is.
        uint8_t room;
        uint8_t most_room;  // One less than its blocks, since an empty slab is not kept.
    };

public:
    static constexpr size_t max_blocks = 256;
    static constexpr size_t record_size = 2 * word + sizeof(Counts);

    /// Writes the record after the blocks at `start`. The first block counts as taken.
    static Slab& make(Byte* start, size_t block_size, size_t blocks) {
        poison(start, blocks * block_size);
        auto* slab = new (Place{start + blocks * block_size}) Slab;
        const auto room = static_cast<uint8_t>(blocks - 1);
        new (Place{slab + 1}) Counts{static_cast<uint16_t>(block_size), 0, room, room};
        return *slab;
    }

    size_t block_size() const { return counts().block_size; }
    size_t length() const { return counts().most_room * block_size() + block_size(); }
    void* start() const { return as_bytes(this) - length(); }
    bool is_full() const { return counts().room == 0; }
    bool has_one_block_out() const { return counts().room == counts().most_room; }

    /// Needs a slab that is on a list, and takes it off if that was its last block.
    [[gnu::always_inline]] void* take() {
        Counts& now = counts();
        const size_t room = now.room;
        Byte* block = as_bytes(this) - now.free;
        if (now.free != 0) [[likely]] {
            now.free = load<uint16_t>(block);
        } else {
            // All the room is in blocks that were never handed out.
            block -= room * now.block_size;
        }
        now.room = static_cast<uint8_t>(room - 1);
        if (room == 1) leave_list();
        return block;
    }

    [[gnu::always_inline]] void put(void* block) {
        Counts& now = counts();
        const uint16_t next = now.free;
        now.free = static_cast<uint16_t>(distance(block, this));
        ++now.room;
        store(block, next);
        poison(block, now.block_size);
    }

    [[gnu::always_inline]] void join(SlabLink& list) {
        next_ = list;
        link_to_this_ = &list;
        if (next_.is_slab()) next_.slab().link_to_this_ = &next_;
        list.set(*this);
    }

    [[gnu::always_inline]] void leave_list() {
        *link_to_this_ = next_;
        if (next_.is_slab()) next_.slab().link_to_this_ = link_to_this_;
    }

private:
    Counts& counts() const { return *static_cast<Counts*>(static_cast<void*>(as_bytes(this + 1))); }

    SlabLink next_;
    SlabLink* link_to_this_ = nullptr;
};

}  // namespace strata::detail
