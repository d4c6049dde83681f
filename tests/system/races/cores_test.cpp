#include "cores/traffic.hpp"
#include "threads.hpp"

#include <latch>
#include <set>

using namespace strata;
using namespace test;

namespace {

constexpr unsigned threads = 4;
constexpr unsigned rounds = 500;

using Memory = Spun<RealtimeHeap<StaticArena<256 * 1024>>>;
using Heaps = PHOThreadHeap<3, Spun<RealtimeHeap<Borrowed<Memory>>>>;

constinit Memory memory;
constinit Heaps heaps{memory};

}  // namespace

TEST_CASE_TEMPLATE("blocks pass between more threads than heaps", H, Heaps,
                   ThreadHeap<3, Spun<KingsleyHeap<Borrowed<Memory>>>>,
                   CoreCacheHeap<3, Borrowed<Memory>, CoreCacheOptions{64, 2, 1}>) {
    {
        H heap{memory};
        Shelf<unsigned char> shelf;
        // The second set of threads inherits the numbers, and the caches, of the first.
        for (int set = 0; set < 2; ++set) {
            on_threads(threads, rounds,
                       [&](unsigned, Random& random) { trade_block(heap, shelf, random); });
        }
        shelf.clear([&](unsigned char* block) { free_checked(heap, block); });
    }
    CHECK(damaged == 0);
    CHECK(is_whole(memory));
}

TEST_CASE("owners with limits join, adopt and come and go on several threads") {
    static constinit SpaceSource root{"root", heaps};
    static constinit SpaceSource tight{"tight", root, {.limit = 600}};
    static constinit SpaceSource loose{"loose", root};
    Shelf<unsigned char> shelf;
    on_threads(threads, rounds, [&](unsigned thread, Random& random) {
        trade_owned(thread % 2 == 0 ? tight : loose, shelf, random);
        SpaceSource passing{"passing", loose, {.limit = 100}};
        SpaceSource::deallocate(passing.allocate(random.below(100)));
    });
    shelf.clear([](unsigned char* block) { free_checked(root, block); });
    CHECK(damaged == 0);
    CHECK(tight.refused() > 0);
    CHECK(tight.peak() <= 600);
    CHECK(root.used() + tight.used() + loose.used() == 0);
    CHECK(is_whole(memory));
}

TEST_CASE_TEMPLATE("a pool that is just large enough refuses no thread", P, CorePool<Note, 3>,
                   Pool<Note, SpinLock>) {
    SpaceSource root{"root", heaps};
    P pool{root, {.count = 8 + threads, .buffer = 16}};
    Shelf<Note> shelf;
    on_threads(threads, rounds, [&](unsigned, Random& random) { trade_note(pool, shelf, random); });
    shelf.clear([](Note* note) { delete note; });
    CHECK(damaged == 0);
    CHECK(pool.available() == pool.capacity());
}

TEST_CASE("live threads have different numbers, and later ones reuse them") {
    constexpr unsigned many = 70;
    std::vector<size_t> numbers(many);
    std::latch all_numbered{many};
    on_threads(many, 1, [&](unsigned thread, Random&) {
        numbers[thread] = CoreNumber::current();
        all_numbered.arrive_and_wait();
    });
    CHECK(std::set<size_t>(numbers.begin(), numbers.end()).size() == many);
    on_threads(1, 1, [&](unsigned, Random&) { numbers[0] = CoreNumber::current(); });
    CHECK(numbers[0] <= 1);
}
