#pragma once

#include <strata/detail/slabs/slab.hpp>

namespace strata::detail {

/// The head of each class's list of slabs with room. Those of the first `Own` classes are in the
/// object. The *upper* classes share a table, which exists only while one of them has a slab.
template <size_t Own, size_t All>
class SlabLists {
public:
    static constexpr bool is_upper(size_t size_class) { return Own < All && size_class >= Own; }

    bool has_list(size_t size_class) const { return !is_upper(size_class) || upper_ != nullptr; }

    /// Needs `has_list`.
    SlabLink& operator[](size_t size_class) {
        if (is_upper(size_class)) [[unlikely]]
            return upper_->lists[size_class - Own];
        return own_[size_class];
    }

    bool has_room(size_t size_class) const {
        if (!is_upper(size_class)) return own_[size_class].is_slab();
        return upper_ != nullptr && upper_->lists[size_class - Own].is_slab();
    }

    /// Keeps the class's list for one more slab. False if `heap` has no room for the table.
    template <class H>
    bool retain(size_t size_class, H& heap) {
        if (!is_upper(size_class)) return true;
        if (upper_ == nullptr) {
            void* memory = heap.allocate(sizeof(Table));
            if (memory == nullptr) return false;
            upper_ = new (Place{memory}) Table;
        }
        ++upper_->slabs;
        return true;
    }

    template <class H>
    void release(size_t size_class, H& heap) {
        if (is_upper(size_class) && --upper_->slabs == 0) give_back_table(heap);
    }

    template <class H>
    void give_back_table(H& heap) {
        if (upper_ != nullptr) heap.deallocate(upper_);
        upper_ = nullptr;
    }

private:
    struct Table {
        SlabLink lists[larger(All - Own, 1)];
        size_t slabs = 0;
    };

    SlabLink own_[Own];
    Table* upper_ = nullptr;
};

}  // namespace strata::detail
