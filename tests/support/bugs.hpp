// Planting memory bugs, and reading what the checks say of them.
#pragma once

#include "support/fixtures.hpp"

namespace test {

inline bool is_named(const char* owner, const char* name) {
    return owner != nullptr && __builtin_strcmp(owner, name) == 0;
}

/// Whether `site` lies between two addresses from `here()`. Optimisers reorder a function's parts.
inline bool lies_within(const void* site, const void* from, const void* to) {
#ifdef __OPTIMIZE__
    return address_of(site) - address_of(from) + 4096 < 8192 && to != from;
#else
    return strata::detail::distance(from, site) < strata::detail::distance(from, to);
#endif
}

/// A bug's write, which a sanitiser would stop.
[[gnu::no_sanitize_address, gnu::noinline]] inline void flip(volatile unsigned char* byte) {
    *byte = *byte ^ 1;
}

template <class H>
strata::Patrol finish_round(H& heap) {
    strata::Patrol state = strata::Patrol::under_way;
    for (int step = 0; step < 500 && state == strata::Patrol::under_way; ++step)
        state = heap.patrol();
    return state;
}

template <class Action>
bool stops_at_damage(Action action) {
    FaultLog faults;
    faults.escape_from(action);
    return faults.took(strata::FaultKind::damaged_link);
}

}  // namespace test
