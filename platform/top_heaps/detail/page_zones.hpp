#pragma once

#include "buddies.hpp"
#include <strata/core/memory_map.hpp>
#include <strata/core/traits.hpp>

namespace strata::detail {

/// A stretch of memory with no hole in it. Its bits follow this record.
struct PageZone {
    Buddies buddies;
    MemoryRange stretch;  ///< With the odd ends, and any metadata that was carved from it.
    PageZone* next = nullptr;
    PageZone* parent = nullptr;
    PageZone* lower = nullptr;
    PageZone* higher = nullptr;
    size_t orders_within = 0;  ///< Of this zone, and those under it in the tree.

    static constexpr size_t bytes_for(size_t pages) {
        return sizeof(PageZone) + Buddies::bytes_for(pages);
    }
    MemoryRange metadata() const { return {address_of(this), bytes_for(buddies.count())}; }
};

/// Zones in a balanced tree by address, so that a map with many holes costs no step for each.
/// Zones are only ever added, and seldom, so the tree is simply built anew from a sorted list.
class PageZones {
public:
    /// `rebuild` must follow before any search.
    void add(void* storage, MemoryRange stretch, size_t first_page, size_t pages) {
        PageZone** link = &first_;
        while (*link != nullptr && (*link)->stretch.base < stretch.base) link = &(*link)->next;
        *link = new (Place{storage})
            PageZone{{as_bytes(storage) + sizeof(PageZone), first_page, pages}, stretch, *link};
    }

    /// The nth zone stands as high as n has trailing zeros, which balances the tree.
    void rebuild() {
        PageZone* last = nullptr;
        size_t number = 0;
        for (PageZone* zone = first_; zone != nullptr; last = zone, zone = zone->next) {
            zone->parent = last;
            zone->lower = zone->higher = nullptr;
            for (size_t rest = ++number; rest % 2 == 0 && zone->parent != nullptr; rest /= 2) {
                zone->lower = zone->parent;
                zone->parent = zone->parent->parent;
            }
            if (zone->lower != nullptr) zone->lower->parent = zone;
            (zone->parent != nullptr ? zone->parent->higher : root_) = zone;
            refresh_from(zone);
        }
    }

    bool overlaps(MemoryRange range) const {
        for (const PageZone* zone = first_; zone != nullptr; zone = zone->next) {
            if (overlap(range, zone->stretch) || overlap(range, zone->metadata())) return true;
        }
        return false;
    }

    /// Bit k is set if any zone has a free block of order k.
    size_t orders() const { return orders_in(root_); }

    PageZone* holding(size_t page) const {
        PageZone* zone = root_;
        while (zone != nullptr && !zone->buddies.holds(page)) zone = toward(*zone, page);
        return zone;
    }

    /// The lowest zone with a free block of an order that `orders` has.
    PageZone& offering(unsigned order) const {
        for (PageZone* zone = root_;;) {
            const bool lower = (orders_in(zone->lower) >> order & 1) != 0;
            if (!lower && (zone->buddies.orders() >> order & 1) != 0) return *zone;
            zone = lower ? zone->lower : zone->higher;
        }
    }

    /// Follows each change to the zone that holds `page`.
    void refresh(size_t page) { refresh_from(holding(page)); }

    bool is_sound(size_t& free) const {
        for (const PageZone* zone = first_; zone != nullptr; zone = zone->next) {
            if (!zone->buddies.is_sound(free) || zone->orders_within != gather(*zone)) return false;
        }
        return true;
    }

private:
    static size_t orders_in(const PageZone* tree) { return tree ? tree->orders_within : 0; }
    static size_t gather(const PageZone& zone) {
        return zone.buddies.orders() | orders_in(zone.lower) | orders_in(zone.higher);
    }
    static PageZone* toward(const PageZone& zone, size_t page) {
        return page < zone.buddies.first() ? zone.lower : zone.higher;
    }

    static void refresh_from(PageZone* zone) {
        for (; zone != nullptr; zone = zone->parent) zone->orders_within = gather(*zone);
    }

    PageZone* first_ = nullptr;
    PageZone* root_ = nullptr;
};

}  // namespace strata::detail
