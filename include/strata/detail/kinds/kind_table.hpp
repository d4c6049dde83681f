#pragma once

#include <strata/core/memory_kind.hpp>

namespace strata::detail {

/// Which region is of which kind, and which kind suits a request. Kinds are numbered as they come.
template <KindOptions Options>
class KindTable {
    static_assert(Options.kinds >= 1 && Options.kinds <= 32 && Options.regions >= Options.kinds,
                  "a KindHeap has from 1 to 32 kinds, and at least as many regions");

public:
    static constexpr size_t none = unlimited;

    size_t count() const { return kind_count_; }
    MemoryKind operator[](size_t number) const { return kinds_[number]; }

    /// Notes the region, if it is acceptable and `give(number)` succeeds.
    template <class Give>
    Status add(MemoryRange range, MemoryKind kind, Give give) {
        if (range.base == 0 || wraps(range)) return Error::bad_address;
        if (!is_power_of_two(kind.cache_line)) return Error::bad_alignment;
        for (size_t i = 0; i < region_count_; ++i) {
            if (overlap(range, regions_[i].range)) return Error::overlaps;
        }
        size_t number = 0;
        while (number < kind_count_ &&
               (kinds_[number].tags != kind.tags || kinds_[number].cache_line != kind.cache_line)) {
            ++number;
        }
        if (number == Options.kinds || region_count_ == Options.regions) return Error::too_many;
        if (const Status status = give(number); !status) return status;
        kinds_[number] = kind;
        kind_count_ = larger(kind_count_, number + 1);
        regions_[region_count_++] = {range, number};
        return {};
    }

    size_t holding(const void* block) const {
        for (size_t i = 0; i < region_count_; ++i) {
            if (contains(regions_[i].range, address_of(block))) return regions_[i].kind;
        }
        return none;
    }

    bool meets(size_t number, uint32_t needs) const { return (needs & ~kinds_[number].tags) == 0; }

    /// Of the kinds not in the set `tried`: the one with the most preferred tags, and then with the
    /// fewest others, which spares special memory for those who ask for it.
    size_t best_for(KindRequest request, uint32_t tried) const {
        size_t best = none;
        int best_merit = 0;
        for (size_t number = 0; number < kind_count_; ++number) {
            if ((tried >> number & 1) != 0 || !meets(number, request.needs)) continue;
            const uint32_t tags = kinds_[number].tags;
            const int merit =
                64 * __builtin_popcount(tags & request.prefers) - __builtin_popcount(tags);
            if (best == none || merit > best_merit) best = number, best_merit = merit;
        }
        return best;
    }

private:
    struct Region {
        MemoryRange range;
        size_t kind = 0;
    };

    // All zeros, so that a global heap is in .bss.
    struct Blank : MemoryKind {
        constexpr Blank(MemoryKind kind = {0, 0}) : MemoryKind(kind) {}
    };

    Blank kinds_[Options.kinds];
    Region regions_[Options.regions];
    size_t kind_count_ = 0;
    size_t region_count_ = 0;
};

}  // namespace strata::detail
