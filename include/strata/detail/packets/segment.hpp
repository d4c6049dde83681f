#pragma once

// A packet is a chain of segments. Each is a pool's buffer object:
//
//     [headroom | bytes | tailroom] [word] [Segment] [the user's fields]
//
// One handle owns a chain, so nothing here needs a lock but the count of a chain that is shared.

#include <strata/core/record.hpp>

namespace strata::detail {

struct Segment;

/// What a segment needs of its pool, whatever the pool's lock and fields.
struct SegmentHome {
    void (*release)(Segment* chain, SegmentHome* home);
    /// Gives the new count, or `unlimited` after a fault.
    size_t (*add_references)(Segment* chain, SegmentHome* home, int change);
    const void* fields_type;
};

/// What a segment needs of the quota that it counts against.
struct SegmentHolder {
    void (*credit)(SegmentHolder* holder);
};

struct Segment {
    Segment* next;
    size_t size;
    SegmentHolder* holder;
    Segment* shared;  ///< In a slice: the chain that has the bytes. The slice holds a reference.
    Byte* data;
    SegmentHome* home;
    // Of a chain's first segment. A shared chain is in no queue.
    union {
        size_t references;
        Segment* next_chain;
    };

    /// Whether giving its block back is all that there is to releasing it. One branch, not three.
    bool is_plain() const {
        return (address_of(next) | address_of(holder) | address_of(shared)) == 0;
    }

    Byte* buffer() const { return record_of(this)->block_of(this); }
    size_t headroom() const { return shared != nullptr ? 0 : distance(buffer(), data); }
    size_t tailroom() const {
        return shared != nullptr ? 0 : record_of(this)->buffer_size - headroom() - size;
    }

    void advance(size_t bytes) { data += bytes, size -= bytes; }
    size_t add_references(int change) { return home->add_references(this, home, change); }
};

[[gnu::always_inline]] inline void release_chain(Segment* chain) {
    if (chain != nullptr) chain->home->release(chain, chain->home);
}

/// Makes each segment plain, and releases it. Chains that lose their last reference on the way
/// wait in a list, so slices of slices do not deepen an interrupt's stack.
[[gnu::noinline]] inline void dismantle(Segment* segment) {
    Segment* waiting = nullptr;
    while (segment != nullptr) {
        Segment* const next = segment->next;
        Segment* const shared = segment->shared;
        SegmentHolder* const holder = segment->holder;
        segment->next = segment->shared = nullptr;
        segment->holder = nullptr;
        release_chain(segment);
        // Only now, or the consumer could be over its limit for a moment.
        if (holder != nullptr) holder->credit(holder);
        if (shared != nullptr && shared->add_references(-1) == 0) {
            shared->next_chain = waiting;
            waiting = shared;
        }
        segment = next;
        if (segment == nullptr && waiting != nullptr) {
            segment = waiting;
            waiting = segment->next_chain;
        }
    }
}

/// Calls `visit(segment, data, size)` for each part of a range that is inside the chain, for as
/// long as it returns true.
template <class Visit>
bool for_each_part(const Segment* segment, size_t offset, size_t size, Visit visit) {
    for (; size != 0; segment = segment->next) {
        const size_t part = smaller(excess(segment->size, offset), size);
        if (part != 0 && !visit(*segment, segment->data + offset, part)) return false;
        offset = excess(offset, segment->size);
        size -= part;
    }
    return true;
}

/// Its address stands for the type. Not const, or a linker could fold two into one.
template <class Fields>
inline constinit char fields_type = 0;

template <class Fields>
inline constexpr size_t fields_at = round_up(sizeof(Segment), alignof(Fields));

/// Null unless the segment's pool gave it a `Fields`.
template <class Fields>
Fields* fields_of(const Segment* segment) {
    if (segment == nullptr || segment->home->fields_type != &fields_type<Fields>) return nullptr;
    return static_cast<Fields*>(static_cast<void*>(as_bytes(segment) + fields_at<Fields>));
}

}  // namespace strata::detail
