// Breadth-first search of states that fit 64 bits, in memory that the caller supplies.
#pragma once

#include "support/test.hpp"

namespace models {

template <class Call>
class StateSearch {
public:
    /// `memory` must have room for 40 bytes for each of `most` states.
    StateSearch(board::Region memory, size_t most, uint64_t first)
        : states_(static_cast<State*>(memory.base)), most_(most),
          table_(reinterpret_cast<uint32_t*>(states_ + most)) {
        REQUIRE(memory.size / (sizeof(State) + 2 * sizeof *table_) >= most);
        __builtin_memset(table_, 0, 2 * most * sizeof *table_);
        reach(first, 0, {});
    }

    size_t count() const { return count_; }
    uint64_t key(size_t state) const { return states_[state].key; }

    /// Adds the state, unless it is known.
    void reach(uint64_t key, size_t from, Call call) {
        size_t slot = uint32_t(key * 0x9E3779B97F4A7C15 >> 32) % (2 * most_);
        for (; table_[slot] != 0; slot = (slot + 1) % (2 * most_)) {
            if (states_[table_[slot] - 1].key == key) return;
        }
        REQUIRE(count_ < most_);
        states_[count_] = {key, uint32_t(from), call};
        table_[slot] = uint32_t(++count_);
    }

    /// Shows `visit` the shortest run of calls that leads to a state, and gives its length.
    size_t retrace(size_t state, auto visit) const {
        if (state == 0) return 0;
        const size_t length = retrace(states_[state].from, visit);
        visit(states_[state].call);
        return length + 1;
    }

private:
    struct State {
        uint64_t key;
        uint32_t from;
        Call call;
    };

    State* states_;
    size_t most_;
    uint32_t* table_;  ///< A state's index plus one.
    size_t count_ = 0;
};

}  // namespace models
