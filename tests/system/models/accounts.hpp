// The rules of docs/owners.md, worked out afresh from the whole tree for every question.
#pragma once

#include <strata/strata.hpp>

namespace models {

//   0 (a heap) -+- 1 -+- 3 --- 5
//               |     +- 4
//               |     +- 6 (a heap of its own) --- 7
//               +- 2
inline constexpr size_t owner_count = 8, nobody = owner_count, second_home = 6;
inline constexpr size_t parents[owner_count] = {nobody, 0, 0, 1, 1, 3, 1, 6};
constexpr size_t home_of(size_t owner) { return owner >= second_home ? second_home : 0; }

struct Objection {
    size_t by = nobody;
    strata::Error reason = strata::Error::none;

    explicit operator bool() const { return by != nobody; }
};

struct Accounts {
    using Error = strata::Error;

    size_t own[owner_count] = {};
    size_t limit[owner_count] = {};
    size_t reserve[owner_count] = {};
    size_t capacity = 0;  ///< Of each heap.

    size_t used(size_t at) const { return own[at] + of_children(at, &Accounts::used, true); }

    /// What it uses of its own heap; then the same with idle reserves; then that on both heaps.
    size_t used_here(size_t at) const { return own[at] + of_children(at, &Accounts::used_here); }
    size_t claim_here(size_t at) const {
        return strata::detail::larger(reserve[at],
                                      own[at] + of_children(at, &Accounts::claim_here));
    }
    size_t claim(size_t at) const {
        const bool above_second = at != second_home && covers(at, second_home);
        return claim_here(at) + (above_second ? claim_here(second_home) : 0);
    }

    size_t promised(size_t at) const {
        return strata::detail::larger(reserve[at], of_children(at, &Accounts::promised, true));
    }

    /// To `who` taking `cost` more. If a `giver` has just let go of those bytes, the limits above
    /// both object only on behalf of an idle reserve.
    Objection to_charge(size_t who, size_t cost, size_t giver = nobody) const {
        Accounts after = *this;
        after.own[who] += cost;
        for (size_t at = who; at != nobody; at = parents[at]) {
            const bool common = covers(at, giver);
            if (!common && after.used(at) > limit[at]) return {at, Error::over_limit};
            if (outgrows(after, at) && claim(at) > used(at)) return {at, Error::reserved};
        }
        const size_t home = home_of(who);
        if (after.claim_here(home) <= capacity) return {};
        return {home, after.used_here(home) > capacity ? Error::out_of_memory : Error::reserved};
    }

    bool allow_limit(size_t who, size_t wanted) const {
        return wanted >= promised(who) && (claim(who) == used(who) || wanted >= claim(who));
    }

    bool allow_reserve(size_t who, size_t wanted) const {
        Accounts after = *this;
        after.reserve[who] = wanted;
        for (size_t at = who; at != nobody; at = parents[at]) {
            if (after.promised(at) > limit[at] || outgrows(after, at)) return false;
        }
        return after.claim_here(home_of(who)) <= capacity;
    }

    static bool covers(size_t above, size_t below) {
        while (below != nobody && below != above) below = parents[below];
        return below == above;
    }

private:
    bool outgrows(const Accounts& after, size_t at) const {
        return after.claim(at) > claim(at) && after.claim(at) > limit[at];
    }

    size_t of_children(size_t at, size_t (Accounts::*figure)(size_t) const,
                       bool on_any_heap = false) const {
        size_t total = 0;
        for (size_t i = at + 1; i < owner_count; ++i) {
            if (parents[i] == at && (on_any_heap || i != second_home)) total += (this->*figure)(i);
        }
        return total;
    }
};

}  // namespace models
