#pragma once

#include <strata/detail/trace/trace_record.hpp>

namespace strata::detail {

/// Records that wait to be drained, oldest first. One that finds no room is counted, and the count
/// takes its place in the queue. The caller holds the lock. All zeros is the empty state.
template <size_t Words>
class TraceRing {
public:
    /// Owners and pools describe themselves once in each round, for a capture that starts late.
    /// Never 0, which is theirs until the first time.
    size_t round() const { return pushed_ / records_a_round + 1; }

    size_t waiting() const { return records_ + (unreported_ != 0); }
    size_t lost() const { return lost_; }

    /// For a record that can be made again later, and so is not lost if this fails.
    bool offer(const TraceRecord& record) {
        const TraceRecord loss{RecordKind::lost, unreported_};
        const size_t needed = record.word_count() + (unreported_ != 0 ? loss.word_count() : 0);
        if (needed > Words - used_) return false;
        if (unreported_ != 0) append(loss);
        unreported_ = 0;
        append(record);
        return true;
    }

    void push(const TraceRecord& record) {
        if (!offer(record)) unreported_ = add_sizes(unreported_, 1), lost_ = add_sizes(lost_, 1);
    }

    /// Takes the oldest record, of which there must be one, and gives its number.
    uint32_t pop(TraceRecord& record) {
        if (records_ == 0) {
            record = TraceRecord{RecordKind::lost, unreported_};
            unreported_ = 0;
        } else {
            record[0] = words_[advance(oldest_)];
            const size_t count = record.word_count();
            for (size_t i = 1; i < count; ++i) record[i] = words_[advance(oldest_)];
            used_ -= count, --records_;
        }
        return popped_++;
    }

private:
    static constexpr size_t records_a_round = 1024;

    static size_t advance(size_t& index) {
        const size_t before = index;
        index = before + 1 != Words ? before + 1 : 0;
        return before;
    }

    void append(const TraceRecord& record) {
        const size_t count = record.word_count();
        size_t next = next_;
        for (size_t i = 0; i < count; ++i) words_[advance(next)] = record[i];
        next_ = next, used_ += count, ++records_, ++pushed_;
    }

    size_t oldest_ = 0;
    size_t next_ = 0;
    size_t used_ = 0;
    size_t records_ = 0;
    size_t pushed_ = 0;
    size_t unreported_ = 0;
    size_t lost_ = 0;
    uint32_t popped_ = 0;
    uintptr_t words_[Words] = {};
};

}  // namespace strata::detail
