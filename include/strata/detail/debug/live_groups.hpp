#pragma once

// How a `DebugHeap` lists the blocks that it has handed out.

#include <strata/core/live_block.hpp>
#include <strata/core/text.hpp>

namespace strata::detail {

/// The live blocks of one owner and one site.
struct LiveGroup {
    const char* owner = nullptr;
    const void* site = nullptr;
    size_t blocks = 0;
    size_t bytes = 0;

    bool precedes(const LiveGroup& other) const {
        if (owner != other.owner) return address_of(owner) < address_of(other.owner);
        return address_of(site) < address_of(other.site);
    }
};

/// The group that follows `last`, or the first if that is empty; an empty one after the end.
/// A pass over the blocks for each group is slow, but needs no memory.
template <class H>
LiveGroup group_after(const H& heap, const LiveGroup& last) {
    LiveGroup next;
    heap.for_each_live([&](const LiveBlock& block) {
        const LiveGroup own{block.owner, block.site};
        if (last.blocks != 0 && !last.precedes(own)) return;
        if (next.blocks == 0 || own.precedes(next)) next = own;
        if (!next.precedes(own)) ++next.blocks, next.bytes += block.size;
    });
    return next;
}

template <class Sink>
void print_group(const LiveGroup& group, Sink& sink) {
    sink("strata: ");
    sink(Digits{group.blocks}.text());
    sink(group.blocks == 1 ? " block not freed, " : " blocks not freed, ");
    if (group.owner != nullptr) {
        sink("owner \"");
        sink(group.owner);
        sink("\", ");
    }
    sink(Digits{group.bytes}.text());
    sink(" bytes, allocated from 0x");
    sink(Digits{address_of(group.site), 16}.text());
    sink("\n");
}

}  // namespace strata::detail
