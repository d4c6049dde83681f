#pragma once

// How `CoreCacheHeap` holds the idle blocks of one size: in chains of a fixed length, so that a
// whole chain changes hands in one step.

#include <strata/core/bits.hpp>

namespace strata::detail {

/// A core's blocks: a stack of up to two batches, which sheds the older when it overflows. So a
/// core whose load hovers around a batch's end does not trade at every call.
template <size_t Batch>
class Batches {
public:
    [[gnu::always_inline]] void* pop() {
        void* block = top_;
        if (block != nullptr) [[likely]] {
            top_ = load<void*>(block);
            --count_;
        }
        return block;
    }

    /// Returns a full chain for which there is no more room, or null.
    [[gnu::always_inline]] void* push(void* block) {
        void* surplus = nullptr;
        size_t count = count_;
        if (count == 2 * Batch) [[unlikely]] {
            surplus = load<void*>(seam_[true]);
            store<void*>(seam_[true], nullptr);
            count = Batch;
        }
        seam_[count == Batch] = block;  // A branch here would often be mispredicted.
        store(block, top_);
        top_ = block;
        count_ = count + 1;
        return surplus;
    }

    /// For when `pop` has failed.
    void refill(void* full) { top_ = full, count_ = Batch; }

private:
    void* top_ = nullptr;
    size_t count_ = 0;
    void* seam_[2] = {};  ///< At `true`, the block that lies on the older batch.
};

/// Up to `Depth` full chains, on their way from one core to another.
template <size_t Depth>
class Depot {
public:
    bool push(void* chain) {
        if (count_ == Depth) return false;
        chains_[count_++] = chain;
        return true;
    }
    void* pop() { return count_ != 0 ? chains_[--count_] : nullptr; }

private:
    size_t count_ = 0;
    void* chains_[Depth] = {};
};

}  // namespace strata::detail
