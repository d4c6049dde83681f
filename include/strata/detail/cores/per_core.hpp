#pragma once

// What the layers for several cores share: an object a core, and the checks on a stack.

#include <strata/core/contract.hpp>
#include <strata/platform/spin_lock.hpp>

namespace strata::detail {

/// An array, spelt as a chain: GCC 12 cannot constant-initialise a real one from arguments if its
/// elements have destructors.
template <class T, size_t Count>
struct Cells {
    constexpr Cells() = default;
    template <class... Arguments>
    constexpr explicit Cells(Arguments&... arguments) : first(arguments...), rest(arguments...) {}

    Cells<T, 1> first;
    Cells<T, Count - 1> rest;
};
template <class T>
struct alignas(larger(cache_line, alignof(T))) Cells<T, 1> {
    constexpr Cells() = default;
    template <class... Arguments>
    constexpr explicit Cells(Arguments&... arguments) : value(arguments...) {}

    T value;
};

/// `Count` objects, no two in one cache line, each built from the same arguments.
template <class T, size_t Count, class Id>
class PerCore {
    static_assert(Count >= 1 && Count <= 256, "the count of cores must be from 1 to 256");
    static_assert(
        requires { size_t{Id::current()}; }, "a core's number needs `static size_t current()`");

public:
    constexpr PerCore() = default;
    template <class First, class... Rest>
        requires MadeFrom<T, First&, Rest&...>
    constexpr explicit PerCore(First& first, Rest&... rest) : cells_(first, rest...) {}

    /// Only a hint: the caller can move at any time, and numbers from `Count` up wrap around.
    static size_t here() { return Id::current() % Count; }
    static size_t after(size_t index) { return index + 1 != Count ? index + 1 : 0; }

    T& operator[](size_t index) { return cell(index).value; }
    const T& operator[](size_t index) const { return cell(index).value; }

private:
    using Cell = Cells<T, 1>;
    static_assert(sizeof(Cells<T, Count>) == Count * sizeof(Cell));

    Cell& cell(size_t index) const {
        return *static_cast<Cell*>(static_cast<void*>(as_bytes(&cells_) + index * sizeof(Cell)));
    }

    Cells<T, Count> cells_;
};

template <class H>
consteval bool check_for_cores() {
    static_assert(check_heap<H>());
    static_assert(!H::facts.one_core_lock,
                  "this stack is for several cores, but a lock in it is for one: use SpinLock");
    static_assert(H::facts.core_safe,
                  "any core may call this heap: put a LockedHeap with a SpinLock around it");
    static_assert(!H::facts.shares_unsafely,
                  "the shared heap below is not safe across cores: give it a SpinLock of its own");
    return true;
}

/// A lock of the kind that `H` has, for owners' accounts, so that they hold up no core's heap.
template <class H>
class AccountLock {};
template <SharesLock H>
class AccountLock<H> {
public:
    auto& lock() const { return lock_; }

private:
    alignas(cache_line) mutable decltype(value_of(some<H>().lock())) lock_{};
};

/// The heaps of `ThreadHeap` and `PHOThreadHeap`, and the calls that concern them all.
template <size_t Count, class H, class Id>
class CoreHeaps : public AccountLock<H> {
    static_assert(check_for_cores<H>());

public:
    constexpr CoreHeaps() = default;
    template <class First, class... Rest>
        requires MadeFrom<H, First&, Rest&...>
    constexpr explicit CoreHeaps(First&& first, Rest&&... rest) : heaps_(first, rest...) {}
    CoreHeaps(const CoreHeaps&) = delete;
    CoreHeaps& operator=(const CoreHeaps&) = delete;

    /// The heap that serves a core: to give it a region, or to read its statistics.
    H& heap_of(size_t core) { return heaps_[core % Count]; }

    size_t capacity() const requires KnowsCapacity<H> {
        size_t total = 0;
        for (size_t index = 0; index < Count; ++index) total += heaps_[index].capacity();
        return total;
    }

    bool trim() requires Trims<H> {
        bool any = false;
        for (size_t index = 0; index < Count; ++index) any |= heaps_[index].trim();
        return any;
    }

protected:
    PerCore<H, Count, Id> heaps_;
};

}  // namespace strata::detail
