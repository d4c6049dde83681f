#include "support/imagined_pages.hpp"

using namespace strata;
using namespace test;

namespace {

using Paid = Charged<Borrowed<Pages>>;

struct Kernel {
    Imagined imagined{64};
    Pages& pages = imagined;
    SafeHeap heap;
    SpaceSource root{"root", furnish(heap)};
};

}  // namespace

TEST_CASE("charged pages are whole, and limits, peaks and handlers apply") {
    Kernel k;
    SpaceSource group{"group", k.root, {.limit = 4 * page}};
    SpaceSource task{"task", group};
    Paid mine{task, k.pages};
    static void* run;
    run = mine.allocate(2 * page + 1);
    CHECK(is_aligned(run, page));
    CHECK(k.root.used() == 3 * page);
    CHECK(mine.allocate(2 * page) == nullptr);
    CHECK(task.last_refusal().by == &group);
    CHECK(task.last_refusal().reason == Error::over_limit);
    CHECK(task.allocate(page) == nullptr);
    CHECK(mine.allocate(unlimited - 9) == nullptr);
    CHECK(mine.allocate_aligned(1, 3) == nullptr);
    CHECK(task.last_refusal().reason == Error::bad_alignment);
    CHECK(task.refused() == 4);

    group.set_refusal_handler(
        [](SpaceSource&, const Refusal&, void* paid) {
            return static_cast<Paid*>(paid)->resize(run, page);
        },
        &mine);
    void* second = mine.allocate(3 * page);
    CHECK(task.used() == 4 * page);
    mine.deallocate(second);
    mine.deallocate(run);
    CHECK(task.peak() == 4 * page);

    CHECK(Paid{k.root, k.pages}.allocate(65 * page) == nullptr);
    CHECK(k.root.last_refusal().reason == Error::out_of_memory);
    CHECK(k.root.peak() == 4 * page);
    CHECK(is_all_free(k.pages));
}

TEST_CASE("charged pages draw on no reserve, and on none of the owner's heap") {
    Kernel k;
    const size_t half = k.heap.capacity() / 2;
    SpaceSource task{"task", k.root, {.limit = 32 * page + half, .reserve = half}};
    SpaceSource other{"other", k.root};
    Paid mine{task, k.pages};
    void* run = mine.allocate(32 * page);
    CHECK(run != nullptr);
    CHECK(mine.allocate(page) == nullptr);
    CHECK(other.allocate(half + 64) == nullptr);
    CHECK(other.last_refusal().reason == Error::reserved);
    void* blocks[] = {other.allocate(half - 128), task.allocate(half - 128)};
    for (void* block : blocks) {
        CHECK(block != nullptr);
        SpaceSource::deallocate(block);
    }
    mine.deallocate(run);
    CHECK(k.root.used() == 0);
}

TEST_CASE("a charge moves between owners, and a bad free credits nobody") {
    Kernel k;
    SpaceSource a{"a", k.root}, b{"b", k.root, {.limit = page}}, apart{"apart", k.heap};
    Paid of_a{a, k.pages}, of_b{b, k.pages}, of_apart{apart, k.pages};
    REQUIRE(k.root.set_limit(2 * page));
    FaultLog faults;
    void* run = of_a.allocate(2 * page);
    of_b.deallocate(run);
    CHECK(faults.took(FaultKind::foreign_pointer));
    CHECK(of_b.adopt(run, a).error() == Error::over_limit);
    CHECK(a.used() == 2 * page);
    REQUIRE(b.set_limit(unlimited));
    CHECK(of_b.adopt(run, a));
    CHECK((a.used() == 0 && b.peak() == 2 * page));
    CHECK(of_apart.adopt(run, b));
    CHECK(k.root.used() == 0);
    of_apart.deallocate(run);
    of_apart.deallocate(run);
    CHECK(faults.took(FaultKind::double_free));
    CHECK(of_a.adopt(run, apart).error() == Error::bad_address);
    CHECK(apart.used() == 0);
}

TEST_CASE("Charged conforms, whether or not its heap foretells footprints") {
    SafeHeap heap;
    SpaceSource root{"root", furnish(heap, 0, 2)};
    SpaceSource owner{"owner", root, {.limit = 1200}};
    Charged<SmallPages> pages{owner};
    CHECK(pages.allocate(1) == nullptr);
    SmallPages small;
    REQUIRE(small.add_region(ram, 16384));
    Charged<Borrowed<SmallPages>> exact{owner, small};
    CHECK(holds(testing::check_heap(exact, {.may_run_out = true})));
    detail::GarbageHeap source;
    SizeHeap<Borrowed<detail::GarbageHeap>> sized{furnish(source, 1, 2)};
    Charged<Borrowed<decltype(sized)>> inexact{owner, sized};
    CHECK(holds(testing::check_heap(inexact, {.may_run_out = true})));
    CHECK((owner.used() == 0 && owner.peak() <= 1200 && owner.peak() > 1000));
    CHECK(source.blocks_out == 0);
}
