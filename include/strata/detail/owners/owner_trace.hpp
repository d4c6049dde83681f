#pragma once

// What owners tell the trace. A block is recorded after it is taken and before it is freed, so that
// no record shows an address in use twice. All but `record_free` must be called with no lock held.

#include <strata/detail/owners/owner.hpp>

namespace strata::detail {

#if STRATA_TRACE_BYTES

/// Describes one owner, and the heap if it is that owner's own. False if the ring is full.
[[gnu::noinline]] inline bool introduce_alone(Owner& owner) {
    if (owner.home() == &owner) {
        const HeapBinding& binding = owner.binding();
        const size_t capacity = binding.usable_here() ? binding.capacity(owner.heap()) : unlimited;
        const TraceRecord heap = heap_record(owner.heap(), capacity, binding.alignment);
        if (!with_trace([&](ProgramRing& ring) { return ring.offer(heap); })) return false;
    }
    TraceRecord record = owner.read([&] {
        return TraceRecord{RecordKind::owner, &owner,          owner.parent(), owner.heap(),
                           owner.limit(),     owner.reserve(), owner.peak()};
    });
    return owner.introduction().make(record.named(owner.name()));
}

/// Describes an owner and those above it, eldest first, where that is due.
[[gnu::noinline]] inline void introduce(Owner& owner) {
    for (const Owner* done = nullptr; done != &owner && owner.introduction().is_due();) {
        Owner* next = &owner;
        while (next->parent() != done) next = next->parent();
        if (next->introduction().is_due() && !introduce_alone(*next)) return;
        done = next;
    }
}

inline void record_budget(Owner& owner) {
    if (owner.parent() != nullptr) introduce(*owner.parent());
    introduce_alone(owner);
}

template <class... Fields>
void record_by(Owner& owner, RecordKind kind, Fields... fields) {
    introduce(owner);
    record(kind, &owner, fields...);
}

[[gnu::noinline]] inline void record_allocation(Owner& owner, const void* block,
                                                const Request& request) {
    const size_t cost = owner.binding().footprint_of(owner.heap(), block);
    record_by(owner, RecordKind::allocate, block, request.size, request.alignment, request.offset,
              cost, excess(cost, owner.binding().size_of(owner.heap(), block)));
}

/// A block that was not resized may still be large enough, and then stays where it is.
[[gnu::noinline]] inline void record_resize(Owner& owner, const void* block, size_t size) {
    const bool serves = size <= owner.binding().size_of(owner.heap(), block);
    record_by(owner, RecordKind::resize, block, size,
              serves ? owner.binding().footprint_of(owner.heap(), block) : 0);
}

[[gnu::noinline]] inline void record_refusal(Owner& owner, Objection objection, size_t cost,
                                             const Request* request) {
    const auto* by = static_cast<const Owner*>(objection.by);
    const auto reason = static_cast<size_t>(objection.reason);
    if (request == nullptr) return record_by(owner, RecordKind::refused_charge, by, reason, cost);
    // The heap may have been given a region since it was last described.
    if (objection.reason == Error::out_of_memory) record_budget(*owner.home());
    record_by(owner, RecordKind::refusal, by, reason, cost, request->size, request->alignment,
              request->offset);
}

#else

[[gnu::always_inline]] inline void record_budget(Owner&) {}
[[gnu::always_inline]] inline void record_by(Owner&, RecordKind, auto...) {}
[[gnu::always_inline]] inline void record_allocation(Owner&, const void*, const Request&) {}
[[gnu::always_inline]] inline void record_resize(Owner&, const void*, size_t) {}
[[gnu::always_inline]] inline void record_refusal(Owner&, Objection, size_t, const Request*) {}

#endif

/// Safe wherever a block can be freed.
[[gnu::always_inline]] inline void record_free(const Owner& owner, const void* block) {
    record(RecordKind::deallocate, &owner, block);
}

}  // namespace strata::detail
