// A lock that excludes but does not order memory. It works on x86; ThreadSanitizer must see why it
// would not elsewhere.
#include <strata/platform/spin_lock.hpp>
#include <thread>

namespace {

struct Unordered {
    void lock() {
        while (__atomic_test_and_set(&held, __ATOMIC_RELAXED)) std::this_thread::yield();
    }
    void unlock() { __atomic_clear(&held, __ATOMIC_RELAXED); }
    bool held = false;
};

strata::CoreLock<Unordered> lock;
unsigned total;

void add() {
    const strata::detail::Guard guard{lock};
    ++total;
}

}  // namespace

int main() {
    std::thread other{add};
    add();
    other.join();
    return total == 2 ? 0 : 1;
}
