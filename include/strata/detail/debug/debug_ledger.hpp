#pragma once

#include <strata/core/fault.hpp>
#include <strata/core/layer.hpp>
#include <strata/detail/debug/debug_index.hpp>

namespace strata::detail {

/// The blocks that a `DebugHeap` has from `Super`, live or in quarantine, and the judge of every
/// pointer that comes back. Each check reports its own fault.
template <class Super, class Layout>
class DebugLedger : public SuperHolder<Super> {
public:
    using SuperHolder<Super>::SuperHolder;

protected:
    /// Enters a block of `Super`'s, or gives it back if the index is damaged.
    void* enter(void* memory, size_t size, bool has_header, const void* site) {
        auto* record = new (Place{memory}) DebugRecord{.site = site,
                                                       .owner = owner_name_of(this->super()),
                                                       .size = size,
                                                       .header_end = has_header ? word : 0};
        record->reseal();
        Layout::fill_fresh(*record);
        if (is_unbroken(index_.insert(*record))) return Layout::block_of(*record);
        this->super().deallocate(memory);
        return nullptr;
    }

    DebugIndex::Search look_up(const void* block) const {
        return index_.find(address_of(block) - Layout::front);
    }

    /// The record of a live block. `if_freed` is the fault for one in quarantine.
    DebugRecord* live_record(const void* block, FaultKind if_freed) const {
        const DebugIndex::Search at = look_up(block);
        if (!is_unbroken(at.broken)) return nullptr;
        if (at.found == nullptr) return report_stranger(block), nullptr;
        return passes(at.found->freed == 0, if_freed, *at.found) ? at.found : nullptr;
    }

    static bool is_intact(const DebugRecord& record) {
        if (record.freed != 0) {
            return passes(Layout::is_as_freed(record), FaultKind::write_after_free, record);
        }
        return passes(!Layout::has_underflowed(record), FaultKind::underflow, record) &&
               passes(!Layout::has_overflowed(record), FaultKind::overflow, record);
    }

    /// Takes a live block in, and lets older ones go until `limit` bytes remain.
    void quarantine(DebugRecord& record, size_t limit) {
        if (newest_ != nullptr && !is_sealed(*newest_)) return;
        Layout::fill_freed(record);
        record.freed = 1;
        record.reseal();
        (newest_ != nullptr ? newest_->next_freed : oldest_) = &record;
        if (newest_ != nullptr) newest_->reseal();
        newest_ = &record;
        quarantined_ += Layout::extent_of(record);
        // The newest stays however large it is, or a large block could never be seen freed twice.
        shrink_quarantine(limit != 0 ? larger(limit, Layout::extent_of(record)) : 0);
    }

    /// Whether `Super` got anything back. A block that was written to never returns to it, since
    /// the writer may write again.
    bool shrink_quarantine(size_t limit) {
        bool gave_back = false;
        // NOLINTNEXTLINE(clang-analyzer-core.NonNullParamChecker): bytes there mean a block there.
        while (quarantined_ > limit && is_sealed(*oldest_)) {
            DebugRecord& record = *oldest_;
            const bool intact = is_intact(record);
            if (intact && !is_unbroken(index_.remove(record))) break;
            oldest_ = record.next_freed;
            if (oldest_ == nullptr) newest_ = nullptr;
            quarantined_ -= Layout::extent_of(record);
            if (intact) this->super().deallocate(&record);
            gave_back |= intact;
        }
        return gave_back;
    }

    /// False if a damaged record hid some.
    template <class Visitor>
    bool for_each_record(Visitor&& visitor) const {
        return is_unbroken(index_.for_each(visitor));
    }

    /// Checks the block after the one that it checked last, whether or not that still exists.
    Patrol patrol_records() {
        const DebugIndex::Search next = index_.after(patrolled_);
        const bool sound =
            is_unbroken(next.broken) && (next.found == nullptr || is_intact(*next.found));
        patrolled_ = sound ? address_of(next.found) : 0;
        return !sound ? Patrol::damaged : patrolled_ != 0 ? Patrol::under_way : Patrol::sound;
    }

    static bool passes(bool condition, FaultKind kind, const DebugRecord& record) {
        if (!condition)
            report({kind, Layout::block_of(record), record.owner, record.size, record.site});
        return condition;
    }

    void give_back_all() {
        shrink_quarantine(0);
        for_each_record([&](DebugRecord& record) {
            passes(record.freed != 0, FaultKind::leaked_block, record);
            this->super().deallocate(&record);
        });
    }

private:
    bool is_sealed(const DebugRecord& record) const {
        return record.is_sealed() || is_unbroken(&record);
    }
    bool is_unbroken(const DebugRecord* broken) const {
        if (broken != nullptr)
            report({FaultKind::damaged_header, Layout::block_of(*broken),
                    owner_name_of(this->super())});
        return broken == nullptr;
    }

    void report_stranger(const void* pointer) const {
        Fault fault{FaultKind::foreign_pointer, pointer, owner_name_of(this->super())};
        index_.for_each([&](const DebugRecord& record) {
            if (distance(&record, pointer) >= Layout::extent_of(record)) return;
            fault = {FaultKind::interior_pointer, pointer, record.owner, record.size, record.site};
        });
        report(fault);
    }

    DebugIndex index_;
    DebugRecord* oldest_ = nullptr;
    DebugRecord* newest_ = nullptr;
    size_t quarantined_ = 0;
    uintptr_t patrolled_ = 0;
};

}  // namespace strata::detail
