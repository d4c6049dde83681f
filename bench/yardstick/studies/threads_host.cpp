// Two threads allocate blocks of 16 to 256 bytes. Prints "allocator,thread-local,producer-consumer"
// in ns for an allocation and its free.
#include <algorithm>
#include <array>
#include <atomic>
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <dlfcn.h>
#include <strata/detail/testing/random.hpp>
#include <strata/platform/mmap_heap.hpp>
#include <strata/strata.hpp>
#include <thread>

namespace {

using namespace strata;
using Clock = std::chrono::steady_clock;

constexpr size_t rounds = 41;
constexpr size_t blocks = 100'000;  // A round, and a thread that allocates.
constexpr size_t live = 1024;       // A thread's working set, and the queue's length.

/// All are called through pointers, so that none is inlined into the load.
struct Allocator {
    const char* name;
    void* (*allocate)(size_t);
    void (*free)(void*);
};

using Heaps =
    PHOThreadHeap<4, LockedHeap<SpinLock, RealtimeHeap<MmapHeap, HeapOptions{.growth = 1 << 20}>>>;

template <class H>
Allocator stack(const char* name) {
    static constinit H heap;
    return {name, [](size_t size) { return heap.allocate(size); },
            [](void* block) { heap.deallocate(block); }};
}

[[noreturn]] void fail(const char* why) {
    std::fprintf(stderr, "%s\n", why);
    std::_Exit(1);
}

/// Loaded privately: if it were linked, it would take the place of glibc's malloc.
Allocator mimalloc() {
    void* library = dlopen("libmimalloc.so", RTLD_NOW | RTLD_LOCAL);
    if (library == nullptr) fail("libmimalloc.so could not be loaded");
    return {"mimalloc", reinterpret_cast<void* (*)(size_t)>(dlsym(library, "mi_malloc")),
            reinterpret_cast<void (*)(void*)>(dlsym(library, "mi_free"))};
}

struct Step {
    uint16_t size;
    uint16_t slot;
};
std::array<Step, blocks> script;

void* make(const Allocator& allocator, size_t step) {
    void* block = allocator.allocate(script[step].size);
    if (block == nullptr) fail("an allocation failed");
    *static_cast<size_t*>(block) = step;
    return block;
}

void replace_at_random(const Allocator& allocator) {
    std::array<void*, live> held{};
    for (size_t step = 0; step < blocks; ++step) {
        void*& block = held[script[step].slot];
        allocator.free(block);
        block = make(allocator, step);
    }
    for (void* block : held) allocator.free(block);
}

/// Its ends move a burst at a time, so that the queue costs little beside the allocator.
class Queue {
public:
    void produce(const Allocator& allocator) {
        for (size_t step = 0; step < blocks;) {
            while (step + burst > consumed_.load(std::memory_order_acquire) + live)
                std::this_thread::yield();
            for (size_t i = 0; i < burst; ++i, ++step) slots_[step % live] = make(allocator, step);
            produced_.store(step, std::memory_order_release);
        }
    }

    void consume(const Allocator& allocator) {
        for (size_t step = 0; step < blocks;) {
            while (step == produced_.load(std::memory_order_acquire)) std::this_thread::yield();
            for (size_t i = 0; i < burst; ++i, ++step) {
                void* block = slots_[step % live];
                if (*static_cast<size_t*>(block) != step) fail("a block was damaged");
                allocator.free(block);
            }
            consumed_.store(step, std::memory_order_release);
        }
    }

private:
    static constexpr size_t burst = 32;
    static_assert(blocks % burst == 0);

    alignas(128) std::atomic<size_t> produced_{0};
    alignas(128) std::atomic<size_t> consumed_{0};
    alignas(128) std::array<void*, live> slots_{};
};

/// From when both threads are running until both have finished.
template <class First, class Second>
double time_pair(First first, Second second) {
    std::atomic<int> ready{0};
    std::array<Clock::time_point, 2> start;
    std::array<Clock::time_point, 2> end;
    const auto run = [&](size_t side, auto work) {
        for (++ready; ready != 2;) std::this_thread::yield();
        start[side] = Clock::now();
        work();
        end[side] = Clock::now();
    };
    std::thread other{run, 1, second};
    run(0, first);
    other.join();
    const std::chrono::duration<double, std::nano> taken =
        std::max(end[0], end[1]) - std::min(start[0], start[1]);
    return taken.count() / blocks;
}

}  // namespace

int main() {
    detail::Random random{1};
    for (Step& step : script) {
        step = {static_cast<uint16_t>(16 + random.below(241)),
                static_cast<uint16_t>(random.below(live))};
    }
    const std::array allocators{stack<CoreCacheHeap<4, Heaps>>("CoreCacheHeap over PHOThreadHeap"),
                                stack<CoreCacheHeap<4, Heaps, CoreCacheOptions{.batch = 32}>>(
                                    "the same with batches of 32"),
                                stack<Heaps>("PHOThreadHeap alone"),
                                Allocator{"glibc", std::malloc, std::free}, mimalloc()};

    std::array<std::array<double, 2>, allocators.size()> best{};
    for (size_t round = 0; round < rounds; ++round) {
        for (size_t i = 0; i < allocators.size(); ++i) {
            const auto local = [&] { replace_at_random(allocators[i]); };
            Queue queue;
            const std::array times{time_pair(local, local),
                                   time_pair([&] { queue.produce(allocators[i]); },
                                             [&] { queue.consume(allocators[i]); })};
            for (size_t load = 0; load < times.size(); ++load) {
                if (round == 0 || times[load] < best[i][load]) best[i][load] = times[load];
            }
        }
    }
    for (size_t i = 0; i < allocators.size(); ++i)
        std::printf("%s,%f,%f\n", allocators[i].name, best[i][0], best[i][1]);
}
