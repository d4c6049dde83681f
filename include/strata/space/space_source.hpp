#pragma once

#include <strata/detail/owners/heap_binding.hpp>
#include <strata/trace.hpp>

namespace strata {

class SpaceSource;

namespace detail {
inline Requester& owner_behind(SpaceSource& source);
}

/// An owner's bounds, in bytes as `used()` counts them.
struct Budget {
    size_t limit = unlimited;  ///< The most that it and its descendants may hold.
    size_t reserve = 0;        ///< What no other owner may take from it.
};

/// The owner of allocations: a node in a tree of accounts over a heap that knows its blocks' sizes.
/// It is as safe across threads and in interrupts as that heap and the root's are.
/// A block costs one word, and a call a step for each level of the tree.
class SpaceSource final : private detail::Requester {
public:
    /// What holds for any owner: its heap's lock, or a refusal handler, may sleep.
    static constexpr Facts facts{
        .alignment = default_alignment, .may_sleep = true, .reuses_memory = true};

    // All three can be `constinit`, unless they ask for a reserve. The name is not copied.
    // A reserve that cannot be met is the fault `reserve_not_met`.

    /// The root of a tree.
    template <class H>
        requires(!detail::Same<H, SpaceSource>)
    constexpr SpaceSource(const char* name, H& heap, Budget budget = {})
        : Requester(name, nullptr, budget.limit, &heap, detail::Bound<H, true>::binding) {
        start(budget);
    }

    /// A child, on its parent's heap.
    constexpr SpaceSource(const char* name, SpaceSource& parent, Budget budget = {})
        : Requester(name, &static_cast<Account&>(parent), budget.limit) {
        start(budget);
    }

    /// A child with a heap of its own.
    template <Heap H>
    constexpr SpaceSource(const char* name, SpaceSource& parent, H& heap, Budget budget = {})
        : Requester(name, &static_cast<Account&>(parent), budget.limit, &heap,
                    detail::Bound<H, false>::binding) {
        start(budget);
    }

    /// Null if a limit, a reserve or the heap refuses: see `last_refusal`.
    STRATA_DETAIL_IN_CALLER void* allocate(size_t size) { return allocate_plain(size); }

    /// `offset` must be a multiple of a pointer's size.
    STRATA_DETAIL_IN_CALLER void* allocate_aligned(size_t size, size_t alignment,
                                                   size_t offset = 0) {
        using detail::word;
        if (alignment == default_alignment && offset == 0) return allocate(size);
        void* block = take(detail::add_sizes(size, word), alignment, offset + word);
        return block != nullptr ? attach(this, detail::as_bytes(block) + word) : nullptr;
    }

    // These take a block of any owner, and charge or credit the one that it belongs to.

    static void deallocate(void* block) { detail::release(block); }

    static bool resize(void* block, size_t size) {
        Requester* holder = holder_of(block);
        return holder != nullptr && holder->resize_block(detail::as_bytes(block) - detail::word,
                                                         detail::add_sizes(size, detail::word));
    }

    /// While a block moves, its owner is charged for both copies. Null for an object with a buffer
    /// or from a pool.
    STRATA_DETAIL_IN_CALLER void* reallocate(void* block, size_t size) {
        if (block == nullptr) return allocate(size);
        Record* record = detail::record_of(block);
        if (record != record->owner) return nullptr;
        return record->owner->binding().reallocate(*record->owner, block, size);
    }

    static size_t size_of(const void* block) {
        return measure(block, &detail::HeapBinding::size_of, true);
    }
    /// What the block's owner is charged for it.
    static size_t footprint_of(const void* block) {
        return measure(block, &detail::HeapBinding::footprint_of, false);
    }

    /// Takes a block or an object over from another owner on the same heap.
    template <class T>
    Status adopt(T* block) {
        return block != nullptr ? Requester::adopt(detail::whole_object(block))
                                : Error::bad_address;
    }

    // clang-format off
    using Requester::name;
    const SpaceSource* parent() const { return face_or_null(Requester::parent()); }

    /// These two include the heap's overhead and all descendants.
    size_t used() const { return read([this] { return Account::used(); }); }
    size_t peak() const { return read([this] { return Account::peak(); }); }
    size_t limit() const { return read([this] { return Account::limit(); }); }
    size_t reserve() const { return read([this] { return Account::reserve(); }); }

    /// The failed requests made through this owner, at whatever level they were refused.
    size_t refused() const { return read([this] { return refusals(); }); }
    Refusal last_refusal() const { return read([this] { return Requester::last_refusal(); }); }
    // clang-format on

    /// A limit below `used()` stops growth. Refused if it would break a reserve.
    Status set_limit(size_t limit) { return change_limit(limit); }

    /// Refused unless every limit above, and the heap's capacity, has room for it.
    Status set_reserve(size_t reserve) { return change_reserve(reserve); }

    /// The handler serves this owner, and descendants that have none nearer. Null removes it.
    void set_refusal_handler(RefusalHandler handler, void* context = nullptr) {
        change_handler(handler, context);
    }

    /// Whether interrupts may allocate and free here: its heap and the root's both allow it.
    bool is_interrupt_safe() {
        return enter() && binding().interrupt_safe && root().binding().interrupt_safe;
    }

    /// Calls `visitor(const SpaceSource&, size_t depth)` for this owner and its descendants,
    /// parents first, with no lock held. None of them may be destroyed meanwhile.
    template <class Visitor>
    void visit(Visitor&& visitor) const {
        size_t depth = 0;
        for (const Owner* at = this; at != nullptr; at = read([&] { return next(at, depth); })) {
            visitor(static_cast<const SpaceSource&>(*at), size_t{depth});
        }
    }

private:
    friend SpaceSource& detail::face_of(const detail::Account&);
    friend detail::Requester& detail::owner_behind(SpaceSource&);

    friend SpaceSource* heap_holding(SpaceSource&, const void* block) {
        Requester* holder = holder_of(block);
        return holder != nullptr ? &detail::face_of(*holder) : nullptr;
    }

    constexpr void start(Budget budget) {
        if (budget.reserve != 0) {
            a_constinit_owner_takes_its_reserve_from_set_reserve(budget.reserve);
        } else if (!__builtin_is_constant_evaluated() && can_lock_here()) {
            join();
        }
    }

    // Not constexpr, and named for the compile error that says so.
    void a_constinit_owner_takes_its_reserve_from_set_reserve(size_t reserve) {
        const Error error = change_reserve(reserve).error();
        if (error != Error::none && error != Error::faulted) {
            report({FaultKind::reserve_not_met, this, name(), reserve});
        }
    }

    static const SpaceSource* face_or_null(const Owner* owner) {
        return static_cast<const SpaceSource*>(owner);
    }

    /// The owner of a plain block, if it may be used from here.
    static Requester* holder_of(const void* block) {
        if (block == nullptr) return nullptr;
        Record* record = detail::record_of(block);
        if (record != record->owner || !record->owner->enter(block)) return nullptr;
        return &of(*record->owner);
    }

    template <class Measure>
    static size_t measure(const void* object, Measure which, bool from_object) {
        const Record* record = object != nullptr ? detail::record_of(object) : nullptr;
        if (record == nullptr || record->owner == nullptr || !record->owner->enter(object))
            return 0;
        const Owner& holder = *record->owner;
        return (holder.binding().*which)(holder.heap(), record->block_of(object)) -
               (from_object ? record->object_at : 0);
    }

    const Owner* next(const Owner* at, size_t& depth) const {
        if (at->first_child() != nullptr) return ++depth, at->first_child();
        for (; at != this; at = at->parent(), --depth) {
            if (at->next_sibling() != nullptr) return at->next_sibling();
        }
        return nullptr;
    }
};

inline SpaceSource& detail::face_of(const Account& account) {
    return static_cast<SpaceSource&>(const_cast<Account&>(account));
}
inline detail::Requester& detail::owner_behind(SpaceSource& source) { return source; }

}  // namespace strata
