#pragma once

#include <strata/detail/testing/random.hpp>
#include <thread>
#include <vector>

namespace test {

/// Calls `step(thread, random)` `rounds` times on each of `count` threads, and waits for them.
template <class Step>
void on_threads(unsigned count, unsigned rounds, Step step) {
    std::vector<std::jthread> threads;
    for (unsigned thread = 0; thread < count; ++thread) {
        threads.emplace_back([=] {
            strata::detail::Random random{thread + 1};
            for (unsigned round = 0; round < rounds; ++round) {
                step(thread, random);
                if (round % 16 == 0) std::this_thread::yield();  // Mixes them on a small machine.
            }
        });
    }
}

}  // namespace test
