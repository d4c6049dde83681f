#pragma once

// How `delete` finds its way. The word before every owned object points to a record:
//
//     [word] [object]                      the record is the owner's, or the source's, own
//     [buffer] [word] [object]             the record is the pool's or recycler's own
//     [buffer] [record] [word] [object]    the block needs a record to itself

#include <strata/core/bits.hpp>
#include <strata/core/traits.hpp>

namespace strata {

/// Asks for a buffer in the object's own block: `new (owner, Buffer{300}) Frame`.
/// The buffer has every aligned unit that it touches to itself, as DMA through a cache needs.
struct Buffer {
    size_t size = 0;
    size_t alignment = default_alignment;
};

namespace detail {

class Owner;

struct Record {
    using Release = void (*)(void* object, Record* record);

    Release release = nullptr;
    Owner* owner = nullptr;  ///< Null unless the block can pass to another owner.
    size_t buffer_size = 0;
    size_t object_at = word;  ///< From the block's start, which is also the buffer's.

    Byte* block_of(const void* object) const { return as_bytes(object) - object_at; }
};

inline Record* record_of(const void* object) { return load<Record*>(as_bytes(object) - word); }

inline void* attach(Record* record, void* object) {
    store(as_bytes(object) - word, record);
    return object;
}

inline void release(void* object) {
    if (object == nullptr) return;
    Record* record = record_of(object);
    (poisons ? load<Record::Release>(&record->release) : record->release)(object, record);
}

/// Where `new` put the object that `part` is a base of.
template <class T>
void* whole_object(T* part) {
    if constexpr (!Same<const T, const void>) {
        if constexpr (__is_polymorphic(T)) return as_bytes(dynamic_cast<const void*>(part));
    }
    return as_bytes(part);
}

inline constexpr size_t new_alignment = __STDCPP_DEFAULT_NEW_ALIGNMENT__;

/// `operator new` is not told an ordinary type's alignment, but a type's size is a multiple of it.
constexpr size_t alignment_for_size(size_t size) {
    return larger(smaller(lowest_bit(size), new_alignment), word);
}

/// A block that holds a buffer, then `header` bytes, then an object.
struct Layout {
    size_t object_at;
    size_t size;       ///< `unlimited` if it overflows.
    size_t alignment;  ///< 0 if the buffer's is no power of two.

    static constexpr Layout of(Buffer buffer, size_t header, size_t object, size_t alignment) {
        if (!is_power_of_two(buffer.alignment)) return {0, unlimited, 0};
        const size_t padded = round_size_up(buffer.size, buffer.alignment);
        const size_t at = round_size_up(add_sizes(padded, header), alignment);
        return {at, add_sizes(at, object), larger(alignment, padded != 0 ? buffer.alignment : 1)};
    }
};

/// Puts `record` in its place in a block, and gives the object's address.
template <class OwnRecord>
void* install(const OwnRecord& record, void* block) {
    if (block == nullptr) return nullptr;
    Byte* object = as_bytes(block) + record.object_at;
    Record* own = new (Place{object - word - sizeof(OwnRecord)}) OwnRecord{record};
    // The record's first word is the red zone of a buffer that needs no padding.
    Byte* buffer_end = as_bytes(block) + record.buffer_size;
    poison(buffer_end, distance(buffer_end, own) + word);
    return attach(own, object);
}

/// The block that `install` was given.
[[gnu::always_inline]] inline void* uninstall(const Record* record, void* object) {
    unpoison(record->block_of(object), record->object_at);
    return record->block_of(object);
}

}  // namespace detail

/// The buffer that came with an object from `new`; empty if there is none, or for null.
/// The object must be fully constructed, and `T` its exact type or a polymorphic base.
template <class T>
auto buffer_of(T* object) {
    using Span = detail::Conditional<detail::is_const<T>, ConstBytes, Bytes>;
    if (object == nullptr) return Span{};
    const void* whole = detail::whole_object(object);
    const detail::Record* record = detail::record_of(whole);
    return record->buffer_size != 0 ? Span{record->block_of(whole), record->buffer_size} : Span{};
}

}  // namespace strata
