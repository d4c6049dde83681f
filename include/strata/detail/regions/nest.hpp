#pragma once

#include <strata/detail/common/tree_links.hpp>

namespace strata::detail {

/// A heap's place in a tree of nested heaps of any types. Nothing here recurses.
/// All zeros is a heap with no relatives, so that a global one stays in .bss.
class Nest : public TreeLinks<Nest> {
public:
    struct Calls {
        void (*clear)(Nest&);  ///< Its own blocks, not its children's.
        bool (*owns)(const Nest&, const void* address);
    };

    void answer_with(const Calls& calls) { calls_ = &calls; }

    /// Both must have their calls. False if `parent` is this heap or one of its descendants.
    bool join(Nest& parent) {
        if (&parent == this || (first_child() != nullptr && parent.descends_from(*this))) {
            return false;
        }
        leave_parent();
        parent_ = &parent;
        parent.add_child(this);
        return true;
    }

    /// Children before parents, since a child's chunks may be its parent's blocks.
    void clear_descendants() {
        for (Nest* at = first_leaf(); at != this;) {
            Nest* parent = at->parent_;
            Nest* sibling = at->next_sibling();
            at->calls_->clear(*at);
            // A child that is itself one of its parent's blocks is about to vanish.
            if (parent->calls_->owns(*parent, at)) at->leave_tree();
            at = sibling != nullptr ? sibling->first_leaf() : parent;
        }
    }

    void leave_tree() {
        while (first_child() != nullptr) first_child()->leave_parent();
        leave_parent();
    }

private:
    void leave_parent() {
        if (parent_ != nullptr) parent_->remove_child(this);
        parent_ = nullptr;
    }

    Nest* first_leaf() {
        Nest* at = this;
        while (at->first_child() != nullptr) at = at->first_child();
        return at;
    }

    bool descends_from(const Nest& ancestor) const {
        const Nest* at = parent_;
        while (at != nullptr && at != &ancestor) at = at->parent_;
        return at != nullptr;
    }

    Nest* parent_ = nullptr;
    const Calls* calls_ = nullptr;
};

}  // namespace strata::detail
