#pragma once

namespace strata::detail {

/// A node's children, in the order of their arrival. Every change takes constant time.
template <class Node>
class TreeLinks {
public:
    Node* first_child() const { return first_child_; }
    Node* next_sibling() const { return next_; }

    void add_child(Node* child) {
        if (first_child_ == nullptr) {
            first_child_ = child;
        } else {
            links(child).previous_ = links(first_child_).previous_;
            links(links(child).previous_).next_ = child;
        }
        links(first_child_).previous_ = child;
    }

    void remove_child(Node* child) {
        TreeLinks& gone = links(child);
        links(gone.next_ != nullptr ? gone.next_ : first_child_).previous_ = gone.previous_;
        (child == first_child_ ? first_child_ : links(gone.previous_).next_) = gone.next_;
        gone.next_ = gone.previous_ = nullptr;
    }

private:
    static TreeLinks& links(Node* node) { return *node; }

    Node* first_child_ = nullptr;
    Node* next_ = nullptr;
    Node* previous_ = nullptr;  // The first child's is the last.
};

}  // namespace strata::detail
