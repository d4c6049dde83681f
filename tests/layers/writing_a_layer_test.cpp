// The code of docs/writing-a-layer.md.
#include "support/test.hpp"

#include <strata/strata.hpp>
#include <strata/testing/conformance.hpp>

namespace {

using strata::Pass;

/// Zeroes each block as it is freed, so that no key stays behind in free memory.
template <class Super>
class WipingHeap : public strata::Layer<Super, Pass::allocation | Pass::sizes | Pass::regions> {
    static_assert(strata::SizedHeap<Super>, "WipingHeap needs a heap that knows its blocks' sizes");

public:
    static constexpr strata::Facts facts = Super::facts.unbounded();

    using WipingHeap::Forwarding::Forwarding;

    void deallocate(void* block) {
        // Volatile, or the compiler may drop stores that nobody reads.
        auto* bytes = static_cast<volatile unsigned char*>(block);
        for (size_t left = this->size_of(block); left > 0; --left) bytes[left - 1] = 0;
        this->super().deallocate(block);
    }
};

using Keys = WipingHeap<strata::RealtimeHeap<strata::StaticArena<1024>>>;
constinit strata::LockedHeap<strata::InterruptLock, Keys> keys;

unsigned char memory[6 * 1024];

}  // namespace

TEST_CASE("WipingHeap keeps the contract") {
    using namespace strata::testing;
    const Verdict verdict = check_layer<WipingHeap<Rig>>({memory, sizeof memory});
    CHECK(verdict.broken == nullptr);
}

TEST_CASE("a key that moves leaves no copy behind") {
    auto* key = static_cast<unsigned char*>(keys.allocate(64));
    key[32] = 0x5E;
    auto* moved = static_cast<unsigned char*>(keys.reallocate(key, 200));
    CHECK(moved[32] == 0x5E);
    CHECK(key[32] == 0);  // The arena is ours, so its free memory is safe to read.
}
