// What the models share. They assert with REQUIRE, which each main program gives its own meaning.
#pragma once

#include "support/fixtures.hpp"

namespace models {

/// A model's decisions, from a seed or from a fuzzer's bytes. A decision takes whole bytes, so that
/// changing one byte changes one decision.
class Choices {
public:
    Choices(uint32_t seed, size_t steps) : random_(seed), steps_(steps) {}

    /// A step for every four bytes. Once they are spent, a fixed seed decides.
    Choices(const uint8_t* bytes, size_t count)
        : random_(1), steps_(count / 4), bytes_(bytes), left_(count) {}

    size_t steps() const { return steps_; }

    size_t below(size_t bound) {
        size_t value = byte();
        for (size_t rest = (bound - 1) >> 8; rest != 0; rest >>= 8) value = value << 8 | byte();
        return value % bound;
    }
    bool one_in(size_t chances) { return below(chances) == 0; }

    /// Small sizes are the most common.
    size_t size(size_t least, size_t most) {
        return least + below(((most - least) >> below(6)) + 1);
    }

    // Filling decides nothing, so these two spend no bytes.
    uint32_t next() { return random_.next(); }
    void scribble(void* memory, size_t size) { random_.scribble(memory, size); }

private:
    size_t byte() { return left_ != 0 ? (--left_, *bytes_++) : random_.next() >> 8 & 255; }

    test::Random random_;
    size_t steps_;
    const uint8_t* bytes_ = nullptr;
    size_t left_ = 0;
};

/// The step under way, for the report of a failure.
inline size_t current_step;

/// What a subject's calls have come to. A run that meets only one outcome shows little.
inline size_t granted, refused;
inline bool tally(bool outcome) { return ++(outcome ? granted : refused), outcome; }

template <class Model>
void run_steps(Choices& choices) {
    Model model{choices};
    for (current_step = 0; current_step < choices.steps(); ++current_step) model.step();
}

/// A block that is filled with a pattern of its own.
struct Filled {
    unsigned char* bytes = nullptr;
    size_t size = 0;
    unsigned char first = 0;

    static Filled with(uint32_t pattern, void* block, size_t size) {
        const Filled made{static_cast<unsigned char*>(block), size, uint8_t(pattern)};
        for (size_t i = 0; i < size; ++i) made.bytes[i] = uint8_t(made.first + i);
        return made;
    }
    bool is_intact() const {
        for (size_t i = 0; i < size; ++i) {
            if (bytes[i] != uint8_t(first + i)) return false;
        }
        return true;
    }
};

}  // namespace models
