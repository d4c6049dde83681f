#pragma once

#include <strata/core/facts.hpp>
#include <strata/core/fault.hpp>
#include <strata/core/label.hpp>
#include <strata/core/record.hpp>
#include <strata/detail/common/tree_links.hpp>
#include <strata/detail/owners/account.hpp>
#include <strata/detail/trace/recording.hpp>
#include <strata/platform/tuning.hpp>

namespace strata::detail {

struct Request {
    size_t size;
    size_t alignment;
    size_t offset;
};

/// A heap with its type erased; heap_binding.hpp fills it in. A *block* here is the heap's own,
/// without the owner's word.
struct HeapBinding {
    using Allocate = void* (*)(size_t size, Owner&);
    // These four keep the accounts too, so that the common calls are one indirect call each.
    Allocate allocate;
    void* (*reallocate)(Owner&, void* object, size_t size);
    void* (*take)(Owner&, size_t size, size_t alignment, size_t offset);
    Record::Release release;

    void* (*allocate_block)(void* heap, const Request&);
    void (*free_block)(void* heap, void* block);
    bool (*resize_block)(void* heap, void* block, size_t size);
    size_t (*size_of)(const void* heap, const void* block);
    size_t (*footprint_of)(const void* heap, const void* block);
    size_t (*footprint_for)(const Request&);  ///< At the least.
    size_t (*capacity)(const void* heap);

    /// Frees what interrupts have left waiting. Null unless the heap lets them.
    void (*catch_up)(void* heap);

    bool (*usable_here)();  ///< False in an interrupt that the heap does not keep out.
    LockState (*lock)(const void* heap);
    void (*unlock)(const void* heap, LockState);

    size_t alignment;
    bool interrupt_safe;
    bool takes_labels;  ///< It is a `LabellingBinding`.
};

struct LabellingBinding : HeapBinding {
    void (*label)(void* heap, const void* block, Label);
};

/// An owner's place in its tree, and its way to its heap. `SpaceSource` is its public face.
///
/// One that is constant-initialised cannot touch its parent, so it joins the tree at its first
/// use. One that is all zeros is dead: not yet constructed, or destroyed.
class Owner : public Account, public TreeLinks<Owner> {
public:
    /// Holds the lock of the tree's accounts, which is that of the root's heap.
    class TreeGuard {
    public:
        explicit TreeGuard(const Owner& owner)
            : binding_(*owner.root().binding_), heap_(owner.root().heap_),
              state_(binding_.lock(heap_)) {}
        ~TreeGuard() { binding_.unlock(heap_, state_); }
        TreeGuard(const TreeGuard&) = delete;
        TreeGuard& operator=(const TreeGuard&) = delete;

    private:
        const HeapBinding& binding_;
        const void* heap_;
        LockState state_;
    };

    // No pointer is tested here: with -fsanitize=null that would not be a constant expression.
    constexpr Owner(const char* name, Account* parent, size_t limit)
        : Account(parent, limit, false), name_(name) {
        owner = this;
    }
    constexpr Owner(const char* name, Account* parent, size_t limit, void* heap,
                    const HeapBinding& binding)
        : Account(parent, limit, true), heap_(heap), binding_(&binding), name_(name) {
        owner = this;
    }

    Owner(const Owner&) = delete;
    Owner& operator=(const Owner&) = delete;

    ~Owner() {
        if (const size_t held = has_joined() ? dismantle() : 0) {
            report({FaultKind::leak, this, name_, held});
        }
        die();
    }

    const char* name() const { return name_; }
    Owner* parent() const { return static_cast<Owner*>(Account::parent()); }

    const Owner& root() const {
        const Owner* level = this;
        while (level->parent() != nullptr) level = level->parent();
        return *level;
    }

#if STRATA_TRACE_BYTES
    Introduction& introduction() { return introduction_; }
#endif

    bool has_joined() const { return way_to_allocate() != nullptr; }

    // These three are for an owner that has joined. Its home is the nearest with a heap of its own.
    Owner* home() const { return home_; }
    void* heap() const { return heap_; }
    const HeapBinding& binding() const { return *binding_; }

    /// Follows `has_joined`, in case that happened on another core.
    static void see_joining() {
        if constexpr (!STRATA_DETAIL_DESKTOP) __atomic_thread_fence(__ATOMIC_ACQUIRE);
    }

    [[gnu::always_inline]] void* allocate_plain(size_t size) {
        if (STRATA_CALL_SITES && !has_joined() && !enter()) return nullptr;
        const HeapBinding::Allocate allocate = way_to_allocate();
        if (allocate == nullptr) [[unlikely]]
            return tail_call<join_and_allocate>(size, this);
        return allocate(size, *this);
    }

    bool is_alive() const { return root().binding_ != nullptr; }
    bool can_lock_here() const { return is_alive() && root().binding_->usable_here(); }

    /// Whether the heap and the accounts may be used from here. Reports a fault if not.
    [[gnu::noinline]] bool enter(const void* subject = nullptr) {
        if (!is_alive()) return refuse_entry(FaultKind::dead_owner, subject);
        if (!can_lock_here()) return refuse_entry(FaultKind::unsafe_in_interrupt, subject);
        if (!has_joined()) join();
        see_joining();
        if (!binding().usable_here()) return refuse_entry(FaultKind::unsafe_in_interrupt, subject);
        catch_up();
        return true;
    }

    /// Whether a block may be given back from here. Reports a fault if not.
    bool may_give_back(const void* subject) {
        return (has_joined() && binding().catch_up != nullptr) || enter(subject);
    }

    /// A charged block of the heap's, with no word in it; or null.
    STRATA_DETAIL_IN_CALLER void* take(size_t size, size_t alignment, size_t offset) {
        if (!has_joined() && !enter()) [[unlikely]]
            return nullptr;
        see_joining();
        return binding().take(*this, size, alignment, offset);
    }
    void give_back(void* block) { release(as_bytes(block) + word, this); }

    /// Reads under the lock wherever that can be taken; elsewhere, as in a fault handler, without.
    template <class Read>
    auto read(Read&& figure) const {
        if (!can_lock_here()) return figure();
        const TreeGuard guard{*this};
        return figure();
    }

protected:
    [[gnu::cold]] void join() {
        const TreeGuard guard{*this};
        while (!has_joined()) {
            Owner* eldest = this;
            while (eldest->parent() && !eldest->parent()->has_joined()) eldest = eldest->parent();
            Owner* home = eldest->binding_ != nullptr ? eldest : eldest->parent()->home();
            if (eldest->parent() != nullptr) eldest->parent()->add_child(eldest);
            eldest->release = home->binding_->release;
            eldest->home_ = home;
            if (home != eldest) eldest->heap_ = home->heap_, eldest->binding_ = home->binding_;
            eldest->publish(home->binding_->allocate);
        }
    }

private:
    /// Not null once it has joined.
    HeapBinding::Allocate way_to_allocate() const {
#if STRATA_DETAIL_DESKTOP
        return __atomic_load_n(&allocate_, __ATOMIC_ACQUIRE);
#else
        return *static_cast<const volatile HeapBinding::Allocate*>(&allocate_);
#endif
    }

    /// On a CPU without atomics, clang would call a library even for an atomic store.
    void publish(HeapBinding::Allocate allocate) {
#if STRATA_DETAIL_DESKTOP
        __atomic_store_n(&allocate_, allocate, __ATOMIC_RELEASE);
#else
        __atomic_thread_fence(__ATOMIC_RELEASE);
        *static_cast<volatile HeapBinding::Allocate*>(&allocate_) = allocate;
#endif
    }

    [[gnu::noinline]] static void* join_and_allocate(size_t size, Owner* owner) {
        return owner->enter() ? owner->binding().allocate(size, *owner) : nullptr;
    }

    void catch_up() {
        if (binding().catch_up != nullptr) binding().catch_up(heap_);
    }

    [[gnu::cold]] bool refuse_entry(FaultKind kind, const void* subject) const {
        report({kind, subject != nullptr ? subject : this, is_alive() ? name_ : nullptr});
        return false;
    }

    /// Ends this owner and, leaves first, any descendants that outlive it. If they hold any bytes,
    /// it does nothing and says how many.
    size_t dismantle() {
        catch_up();
        const TreeGuard guard{*this};
        if (used() != 0) return used();
        for (Owner* level = this; level != nullptr;) {
            while (level->first_child() != nullptr) level = level->first_child();
            Owner* above = level->parent();
            level->set_reserve(0);
            if (above != nullptr) above->remove_child(level);
            level->die();
            level = level == this ? nullptr : above;
        }
        return 0;
    }

    void die() {
#if STRATA_TRACE_BYTES
        if (binding_ != nullptr && introduction_.was_made()) record(RecordKind::end, this);
#endif
        orphan();
        *static_cast<volatile HeapBinding::Allocate*>(&allocate_) = nullptr;
        *static_cast<const HeapBinding* volatile*>(&binding_) = nullptr;
    }

    HeapBinding::Allocate allocate_ = nullptr;
    Owner* home_ = nullptr;
    void* heap_ = nullptr;
    const HeapBinding* binding_ = nullptr;
    const char* name_;
#if STRATA_TRACE_BYTES
    Introduction introduction_;
#endif
};

}  // namespace strata::detail
