// The heaps and the pool for several cores, for a thread that may move whenever they look.
#include "cores/fixtures.hpp"
#include "system/models/heap_model.hpp"
#include "system/models/pool_model.hpp"

namespace models {
namespace {

/// Cores 0 to 2, and two numbers beyond the count.
struct ScriptedCore {
    static inline Choices* choices;
    static inline size_t core;

    static size_t current() {
        const size_t choice = choices->below(32);
        return core = choice < 5 ? choice : core;
    }
};

template <void (*Run)(Choices&)>
void moving(Choices& choices) {
    ScriptedCore::choices = &choices;
    ScriptedCore::core = 0;
    Run(choices);
}

template <class H>
constexpr auto on_cores = moving<over_shared<H, test::Shared>>;

using Lent = Borrowed<test::Shared>;

constexpr Subject core_models[] = {
    {"core-pool", moving<run_steps<Pools<CorePool<Object, 3, SpinLock, ScriptedCore>>>>},
    {"thread", on_cores<ThreadHeap<3, test::Spun<KingsleyHeap<Lent>>, ScriptedCore>>},
    {"pho-thread", on_cores<PHOThreadHeap<3, test::Local, ScriptedCore>>},
    {"core-cache", on_cores<CoreCacheHeap<3, Lent, CoreCacheOptions{48, 2, 2}, ScriptedCore>>},
};

}  // namespace

const Group core_subjects{core_models};

}  // namespace models
