#pragma once

#include <strata/core/bits.hpp>

namespace strata::detail {

/// What `DebugHeap` keeps before each block. It lies where a stray write can reach it, so nothing
/// in it is believed until `is_sealed()` has said so.
struct [[gnu::may_alias]] DebugRecord {
    DebugRecord* children[2] = {};
    DebugRecord* next_freed = nullptr;
    const void* site = nullptr;
    const char* owner = nullptr;
    size_t size = 0;
    size_t header_end = 0;  ///< If not 0, a word that belongs to a layer above ends there.
    uintptr_t header = 0;   ///< That word, as it was when the block was freed.
    uintptr_t freed = 0;    ///< No bool, since damage can leave any value here.
    uintptr_t seal = 0;

    void reseal() { seal = digest(); }
    bool is_sealed() const { return seal == digest(); }

private:
    // Each step is one-to-one, so a change to any one field always shows.
    uintptr_t digest() const {
        const uintptr_t fields[] = {address_of(children[0]),
                                    address_of(children[1]),
                                    address_of(next_freed),
                                    address_of(site),
                                    address_of(owner),
                                    size,
                                    header_end,
                                    header,
                                    freed};
        uintptr_t sum = address_of(this);
        for (const uintptr_t field : fields) sum = (sum ^ field) * 0x9E3779B1U + 1;
        return sum;
    }
};

/// The bytes around and inside a block: `[record] [guard] [block] [guard]`.
template <size_t Guard, size_t Alignment>
struct DebugLayout {
    static constexpr size_t front = round_up(sizeof(DebugRecord) + Guard, Alignment);
    static constexpr size_t overhead = front + Guard;

    // As pointers these are odd and far from most RAM, and as integers they are absurd.
    static constexpr Byte guard_byte = 0xFD, fresh_byte = 0xCD, freed_byte = 0xDD;

    static Byte* block_of(const DebugRecord& record) { return as_bytes(&record) + front; }
    static size_t extent_of(const DebugRecord& record) { return record.size + overhead; }

    static void fill_fresh(const DebugRecord& record) {
        fill(front_guard(record), guard_byte);
        fill({block_of(record), record.size}, fresh_byte);
        move_rear_guard(record);
    }
    static void move_rear_guard(const DebugRecord& record) { fill(rear_guard(record), guard_byte); }

    /// A header's word stays. An owner follows it on a second free, and so arrives here.
    static void fill_freed(DebugRecord& record) {
        if (keeps_word(record)) record.header = load<uintptr_t>(before_word(record).end());
        fill(before_word(record), freed_byte);
        fill(after_word(record), freed_byte);
    }

    static bool has_underflowed(const DebugRecord& r) { return !holds(front_guard(r), guard_byte); }
    static bool has_overflowed(const DebugRecord& r) { return !holds(rear_guard(r), guard_byte); }
    static bool is_as_freed(const DebugRecord& r) {
        return holds(before_word(r), freed_byte) && holds(after_word(r), freed_byte) &&
               !has_underflowed(r) && !has_overflowed(r) &&
               (!keeps_word(r) || load<uintptr_t>(before_word(r).end()) == r.header);
    }

private:
    static bool keeps_word(const DebugRecord& r) {
        return r.header_end != 0 && r.size >= r.header_end;
    }

    static Bytes front_guard(const DebugRecord& r) { return {as_bytes(&r + 1), front - sizeof r}; }
    static Bytes rear_guard(const DebugRecord& r) { return {block_of(r) + r.size, Guard}; }
    static Bytes before_word(const DebugRecord& r) {
        return {block_of(r), keeps_word(r) ? r.header_end - word : 0};
    }
    static Bytes after_word(const DebugRecord& r) {
        const size_t start = keeps_word(r) ? r.header_end : 0;
        return {block_of(r) + start, r.size - start};
    }

    static void fill(Bytes bytes, Byte value) {
        __builtin_memset(bytes.data(), value, bytes.size());
    }
    static bool holds(Bytes bytes, Byte value) {
        size_t same = 0;
        while (same < bytes.size() && bytes[same] == value) ++same;
        return same == bytes.size();
    }
};

}  // namespace strata::detail
