#pragma once

#include <strata/core/bits.hpp>

#if STRATA_DETAIL_POISONS

namespace strata::detail {

/// The regions that each `Arena` must unpoison at its end. Its own records will not do: they lie in
/// the regions, which may be gone by then. A region that finds no room here stays poisoned.
class RegionLedger {
public:
    static void enter(const void* arena, const void* base, size_t size) {
        for (Entry& entry : entries_) {
            const void* vacant = nullptr;
            if (!__atomic_compare_exchange_n(&entry.arena, &vacant, arena, false, __ATOMIC_ACQUIRE,
                                             __ATOMIC_RELAXED)) {
                continue;
            }
            entry.base = base;
            entry.size = size;
            return;
        }
    }

    static void settle(const void* arena) {
        for (Entry& entry : entries_) {
            if (__atomic_load_n(&entry.arena, __ATOMIC_RELAXED) != arena) continue;
            unpoison(entry.base, entry.size);
            __atomic_store_n(&entry.arena, nullptr, __ATOMIC_RELEASE);
        }
    }

private:
    struct Entry {
        const void* arena;
        const void* base;
        size_t size;
    };
    static inline constinit Entry entries_[1024] = {};
};

}  // namespace strata::detail

#endif
