#pragma once

#include <strata/detail/debug/debug_block.hpp>

namespace strata::detail {

/// Every block of a `DebugHeap`, so that a pointer can be judged without reading what it points to.
/// It is a digital search tree: each step down spends one bit of a scrambled address, so it needs
/// no balancing, and is never deeper than an address is wide.
///
/// No link is followed out of a record whose seal is broken. An operation that meets one returns
/// it, and has changed nothing.
class DebugIndex {
public:
    struct Search {
        DebugRecord* found = nullptr;
        DebugRecord* broken = nullptr;
        DebugRecord* parent = nullptr;  ///< With `side`, where the record hangs or would hang.
        size_t side = 0;
    };

    Search find(uintptr_t address) const {
        Search at;
        uintptr_t path = address * scrambler;
        for (DebugRecord* record = root_; record != nullptr; path <<= 1) {
            if (!record->is_sealed()) return {.broken = record};
            if (address_of(record) == address) return at.found = record, at;
            at.parent = record;
            at.side = path >> (address_bits - 1);
            record = record->children[at.side];
        }
        return at;
    }

    [[nodiscard]] DebugRecord* insert(DebugRecord& record) {
        const Search at = find(address_of(&record));
        if (at.broken == nullptr) hang(at, &record);
        return at.broken;
    }

    /// Any leaf below a record shares its path, and so can take its place.
    [[nodiscard]] DebugRecord* remove(DebugRecord& record) {
        const Search at = find(address_of(&record));
        if (at.broken != nullptr) return at.broken;
        Search leaf{.found = &record, .parent = at.parent, .side = at.side};
        for (DebugRecord* from = &record; from->children[0] || from->children[1];
             from = leaf.found) {
            const size_t side = from->children[0] != nullptr ? 0 : 1;
            leaf = {.found = from->children[side], .parent = from, .side = side};
            if (!leaf.found->is_sealed()) return leaf.found;
        }
        hang(leaf, nullptr);
        if (leaf.found == &record) return nullptr;
        leaf.found->children[0] = record.children[0];
        leaf.found->children[1] = record.children[1];
        leaf.found->reseal();
        hang(at, leaf.found);
        return nullptr;
    }

    /// The record that follows the address `last` in an order that no change to the tree upsets;
    /// the first for 0. It lies on that address's path, or leftmost in the last branch to its
    /// right.
    Search after(uintptr_t last) const {
        const uintptr_t passed = last * scrambler;
        Search next;
        const auto consider = [&](DebugRecord* record) {
            const bool nearer = next.found == nullptr || rank(record) < rank(next.found);
            if (rank(record) > passed && nearer) next.found = record;
        };
        DebugRecord* branch = nullptr;
        uintptr_t path = passed;
        for (DebugRecord* record = root_; record != nullptr; path <<= 1) {
            if (!record->is_sealed()) return {.broken = record};
            consider(record);
            const size_t side = path >> (address_bits - 1);
            if (side == 0 && record->children[1] != nullptr) branch = record->children[1];
            record = record->children[side];
        }
        for (; branch != nullptr; branch = branch->children[branch->children[0] == nullptr]) {
            if (!branch->is_sealed()) return {.broken = branch};
            consider(branch);
        }
        return next;
    }

    /// Shows `visitor` every record that can be reached, and returns a broken one if there is any.
    /// The visitor may free the record that it is shown, if the index is not used again.
    template <class Visitor>
    DebugRecord* for_each(Visitor&& visitor) const {
        DebugRecord* broken = nullptr;
        DebugRecord* pending[address_bits + 2];  // A sibling for each level, and two children.
        size_t count = 0;
        if (root_ != nullptr) pending[count++] = root_;
        while (count != 0) {
            DebugRecord* record = pending[--count];
            if (!record->is_sealed()) {
                broken = record;
                continue;
            }
            for (DebugRecord* child : record->children) {
                if (child != nullptr) pending[count++] = child;
            }
            visitor(*record);
        }
        return broken;
    }

private:
    static constexpr size_t address_bits = 8 * sizeof(uintptr_t);
    // Odd, so no two addresses share a path; the golden ratio, so neighbours part early.
    static constexpr auto scrambler =
        static_cast<uintptr_t>(0x9E3779B97F4A7C15U >> (64 - address_bits)) | 1;

    static uintptr_t rank(const DebugRecord* record) { return address_of(record) * scrambler; }

    void hang(const Search& at, DebugRecord* record) {
        (at.parent != nullptr ? at.parent->children[at.side] : root_) = record;
        if (at.parent != nullptr) at.parent->reseal();
    }

    DebugRecord* root_ = nullptr;
};

}  // namespace strata::detail
