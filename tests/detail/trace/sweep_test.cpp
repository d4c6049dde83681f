#include "lines.hpp"
#include "support/sweep.hpp"

using namespace strata;

namespace {

struct Sample : Allocated {};

test::SafeHeap heap;
constinit SpaceSource owner{"owner", heap};
constinit PoolStorage<Sample, PoolOptions{.count = 2}> storage;
constinit Pool<Sample> pool{storage};

/// Whether lines follow on, and each free or put comes after its own allocation or get.
struct Audit {
    void operator()(const char* text) {
        const test::Line line{text};
        is_sound = is_sound && (lines++ == 0 || line.number == number + 1);
        number = line.number;
        events += line.kind == 'a' || line.kind == 'f' || line.kind == 'g' || line.kind == 'u';
        if (line.kind == 'a') addresses += line.fields[1];
        if (line.kind == 'f') addresses -= line.fields[1];
        if (line.kind == 'g') is_sound = is_sound && line.fields[1] == ++out;
        if (line.kind == 'u') is_sound = is_sound && line.fields[1] == --out;
    }
    bool saw(size_t count) const { return is_sound && events == count && addresses + out == 0; }

    bool is_sound = true;
    size_t lines = 0, number = 0, events = 0, addresses = 0, out = 0;
};

void use_both() {
    Sample* sample = new (pool) Sample;
    owner.deallocate(owner.allocate(8));
    delete sample;
}

/// The same path each time: an empty ring at the start of a round, and nobody due to be described.
void prepare() {
    detail::with_trace([](auto& ring) { ring = {}; });
    use_both();
    test::forget_trace();
}

}  // namespace

TEST_CASE("an interrupt anywhere in a recorded call loses and tears no record") {
    test::furnish(heap);
    const auto report = test::sweep(prepare, use_both, use_both, [] {
        Audit audit;
        drain_trace(audit);
        return audit.saw(8);
    });
    report.print("recording");
    CHECK(report.failures == 0);
}

TEST_CASE("an interrupt anywhere in a drain loses and tears no record") {
    static char first[128];
    const auto report = test::sweep(
        [] { prepare(), use_both(); },
        [] {
            drain_trace([](const char* line) { __builtin_memcpy(first, line, sizeof first); }, 1);
        },
        use_both,
        [] {
            Audit audit;
            audit(first);
            drain_trace(audit);
            return audit.saw(8);
        });
    report.print("draining");
    CHECK(report.failures == 0);
}
