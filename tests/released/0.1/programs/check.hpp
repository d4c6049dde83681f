// What the C++ programs share.
#pragma once

#include "check.h"

#include <stdint.h>
#include <strata/strata.hpp>
#include <string.h>

// The programs keep their own names in this namespace, where they hide any that Strata adds later.
namespace user {

template <size_t Bytes = 16384>
using Plain = strata::RealtimeHeap<strata::StaticArena<Bytes>>;
template <size_t Bytes = 16384>
using Locked = strata::LockedHeap<strata::InterruptLock, Plain<Bytes>>;

inline bool is_aligned(const void* block, size_t alignment, size_t offset = 0) {
    return block != nullptr && (reinterpret_cast<uintptr_t>(block) + offset) % alignment == 0;
}

/// A sink for `print`.
struct Text {
    char all[2048] = {};
    void operator()(const char* piece) { strncat(all, piece, sizeof all - strlen(all) - 1); }
    bool has(const char* piece) const { return strstr(all, piece) != nullptr; }
};

inline strata::Fault last_fault{};
inline int fault_count = 0;

inline void note_fault(const strata::Fault& fault) {
    last_fault = fault;
    ++fault_count;
}

/// Whether `action` reports this fault, and no other.
template <class Action>
bool faults(strata::FaultKind kind, Action action) {
    const strata::FaultHandler previous = strata::set_fault_handler(note_fault);
    fault_count = 0;
    action();
    strata::set_fault_handler(previous);
    return fault_count == 1 && last_fault.kind == kind;
}

/// The calls that every heap has.
template <class H>
void allocates(H& heap, size_t size = 24) {
    static_assert(strata::Heap<H>);
    void* first = heap.allocate(size);
    void* second = heap.allocate(size);
    CHECK(is_aligned(first, H::facts.alignment) && is_aligned(second, H::facts.alignment));
    memset(first, 1, size);
    memset(second, 2, size);
    CHECK(static_cast<char*>(first)[size - 1] == 1);
    heap.deallocate(second);
    strata::deallocate_sized(heap, first, size);
    heap.deallocate(nullptr);
}

template <class H>
void aligns(H& heap) {
    static_assert(strata::AligningHeap<H>);
    void* block = heap.allocate_aligned(40, 64);
    void* with_header = heap.allocate_aligned(40, 32, sizeof(void*));
    CHECK(is_aligned(block, 64) && is_aligned(with_header, 32, sizeof(void*)));
    heap.deallocate(with_header);
    heap.deallocate(block);
    CHECK(heap.allocate_aligned(8, 24) == nullptr);
}

template <class H>
void reallocates(H& heap) {
    static_assert(strata::SizedHeap<H> && strata::GeneralHeap<H>);
    auto* text = static_cast<char*>(heap.allocate(6));
    CHECK(text != nullptr && heap.size_of(text) >= 6 && heap.footprint_of(text) >= 6);
    memcpy(text, "hello", 6);
    text = static_cast<char*>(heap.reallocate(text, 300));
    CHECK(text != nullptr && strcmp(text, "hello") == 0 && heap.size_of(text) >= 300);
    heap.deallocate(text);
}

template <class H>
void resizes(H& heap) {
    static_assert(strata::ResizingHeap<H>);
    void* block = heap.allocate(2000);
    CHECK(block != nullptr && !heap.resize(block, size_t{1} << 30));
    CHECK(heap.resize(block, 1500) || !H::facts.shrinks_in_place);
    heap.deallocate(block);
}

/// All four, for a heap that can stand in for malloc.
template <class H>
void is_general(H& heap) {
    allocates(heap);
    aligns(heap);
    reallocates(heap);
    resizes(heap);
}

}  // namespace user
