#pragma once

#include "support/sweep.hpp"

#include <strata/core/traits.hpp>

namespace test {

/// Builds a `Scene` afresh for each run, and never destroys one that may be damaged.
template <class Scene>
SweepReport sweep_scene(const char* name, void (Scene::*operation)(), bool locked = true) {
    alignas(Scene) static unsigned char place[sizeof(Scene)];
    static Scene* scene;
    const SweepReport report = sweep(
        [] { scene = new (strata::detail::Place{place}) Scene; }, [=] { (scene->*operation)(); },
        [] { scene->interrupt(); }, [] { return scene->balances(); }, {.stop_at_failure = !locked});
    report.print(name);
    return report;
}

}  // namespace test
