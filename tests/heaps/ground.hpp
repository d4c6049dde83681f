// What the tests of regions stand on: an owner over a heap, and a verdict that explains itself.
#pragma once

#include "support/fixtures.hpp"

#include <strata/testing/conformance.hpp>

namespace test {

using Loan = strata::Borrowed<strata::SpaceSource>;

struct Ground {
    explicit Ground(size_t limit = strata::unlimited)
        : owner{"ground", furnish(heap), {.limit = limit}} {}

    PlainHeap heap;
    strata::SpaceSource owner;
};

inline bool holds(strata::testing::Verdict verdict) {
    if (!verdict) board::write(verdict.broken), board::write("\n");
    return bool(verdict);
}

/// How many blocks of `size` the heap gives before it refuses one.
template <class H>
size_t exhaust(H& heap, size_t size) {
    size_t count = 0;
    for (; void* block = heap.allocate(size); ++count) __builtin_memset(block, 0xA5, size);
    return count;
}

}  // namespace test
