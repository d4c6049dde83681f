// What SmallBlockHeap promises beyond the contract.
#include "support/fixtures.hpp"

#include <strata/testing/failing_heap.hpp>

using namespace strata;
using test::word;

namespace {

using Below = testing::FailingHeap<Borrowed<test::CountedHeap>>;

struct Watched : SmallBlockHeap<test::CountedHeap> {
    using SmallBlockHeap::super;
};

/// Blocks that each point to the one before.
struct Chain {
    void add(void* block) {
        *static_cast<void**>(block) = last;
        last = block;
        ++length;
    }
    void* pop() {
        void* block = last;
        last = *static_cast<void**>(block);
        return --length, block;
    }
    void* last = nullptr;
    size_t length = 0;
};

/// A heap of slabs and its super heap, which must be whole at the end.
struct Stack {
    Stack() { test::furnish(below); }
    ~Stack() { CHECK((used() == 0 && below.validate())); }
    size_t used() const { return below.statistics().used; }

    /// Asks for `size` until its class gets a slab, and returns that slab's first block.
    char* first_in_slab(size_t size) {
        Chain loose;
        for (;;) {
            const size_t before = used();
            void* block = heap.allocate(size);
            if (block == nullptr || used() - before >= 64 * word + size / 2) {
                while (loose.length != 0) heap.deallocate(loose.pop());
                return static_cast<char*>(block);
            }
            loose.add(block);
        }
    }

    Watched heap;
    test::CountedHeap& below = heap.super();
};

}  // namespace

TEST_CASE("each size gets its class and its natural alignment, and its slab goes back") {
    const auto spare = board::spare_ram();
    Stack stack;
    const bool roomy = spare.size != 0 && stack.below.add_region(spare.base, size_t{1} << 20);
    for (size_t size = 0; size <= (roomy ? 1024 : 16 * word); size += size < 40 ? 1 : 8) {
        Chain chain;
        for (size_t i = 0; i < (size > 16 * word ? 260 : 36); ++i) {
            chain.add(stack.heap.allocate(size));
        }
        const size_t expected = size <= word ? word : (size + 7) / 8 * 8;
        REQUIRE(stack.heap.size_of(chain.last) == expected);
        REQUIRE(test::is_aligned(chain.last, expected < 8 ? expected : 8));
        stack.heap.deallocate(chain.pop());
        while (chain.length != 0) stack.heap.deallocate_sized(chain.pop(), size);
        REQUIRE(stack.used() == 0);
    }
    stack.heap.deallocate(nullptr);
    stack.heap.deallocate_sized(nullptr, 8);
}

TEST_CASE("a few blocks each of many sizes cost only what the super heap charges for them") {
    Stack stack;
    Chain chain;
    size_t charged = 0;
    for (size_t i = 0; i < 48; ++i) {
        chain.add(stack.heap.allocate(i / 2 * 8));
        charged += stack.below.footprint_of(chain.last);
    }
    CHECK(stack.used() == charged);
    while (chain.length != 0) stack.heap.deallocate(chain.pop());
}

TEST_CASE("a thousand blocks of a word take under 1.15 words each, all told") {
    Stack stack;
    Chain chain;
    for (size_t i = 0; i < 1000; ++i) chain.add(stack.heap.allocate(word));
    CHECK(stack.used() < 1150 * word);
    while (chain.length != 0) stack.heap.deallocate(chain.pop());
}

TEST_CASE("a lone block that comes and goes seldom takes a slab") {
    Stack stack;
    size_t slabs = 0;
    for (size_t i = 0; i < 1000; ++i) {
        void* block = stack.heap.allocate(16);
        if (stack.used() >= 64 * word) ++slabs;
        stack.heap.deallocate(block);
    }
    CHECK(slabs == 1000 / 33);
}

TEST_CASE("blocks have no headers, and a slab is not written to before its blocks are wanted") {
    Stack stack;
    const size_t size = stack.below.largest_free();
    stack.below.deallocate(__builtin_memset(stack.below.allocate(size), 'x', size));

    char* memory = stack.first_in_slab(24);
    for (size_t i = 1; i < 10; ++i) CHECK(stack.heap.allocate(24) == memory + i * 24);
    for (size_t i = 0; i < 240; ++i) REQUIRE(memory[i] == 'x');

    stack.heap.deallocate(memory + 48);
    CHECK(stack.heap.allocate(17) == memory + 48);
    for (size_t i = 0; i < 10; ++i) stack.heap.deallocate(memory + i * 24);
}

TEST_CASE("a large request is the super heap's own block") {
    Stack stack;
    void* block = stack.heap.allocate(1025);
    CHECK(stack.used() == stack.below.footprint_of(block));
    CHECK(stack.heap.size_of(block) == stack.below.size_of(block));
    CHECK(stack.heap.reallocate(block, 2000) == block);
    stack.heap.deallocate(block);
    CHECK(stack.used() == 0);
}

TEST_CASE("a large block that holds a copy of a slab, or lies between two, is not taken for one") {
    Stack stack;
    void* before = stack.first_in_slab(16);
    const size_t slab_size = stack.below.size_of(before);
    auto* large = static_cast<char*>(stack.heap.allocate(1100));
    void* after = stack.first_in_slab(24);
    __builtin_memcpy(large, before, slab_size);
    __builtin_memcpy(large + 1100 - slab_size, before, slab_size);
    CHECK(stack.heap.size_of(large) >= 1100);
    const size_t rest = stack.used() - stack.below.footprint_of(large);
    stack.heap.deallocate(large);
    CHECK(stack.used() == rest);
    CHECK((stack.heap.size_of(before) == 16 && stack.heap.size_of(after) == 24));
    stack.heap.deallocate(before);
    stack.heap.deallocate(after);
}

TEST_CASE("the smallest blocks fill nine tenths of a small heap, and all of it comes back") {
    Stack stack;
    Chain chain;
    while (void* block = stack.heap.allocate(1)) chain.add(block);
    CHECK(chain.length * word > sizeof test::scratch_bytes / 10 * 9);
    CHECK(stack.heap.largest_free() == 0);

    // With the super heap full, a freed block is all that there is.
    Chain late;
    for (int i = 0; i < 300; ++i) late.add(chain.pop());
    void* freed = chain.pop();
    stack.heap.deallocate(freed);
    CHECK(stack.heap.largest_free() == word);
    CHECK(stack.heap.allocate(1) == freed);
    chain.add(freed);

    while (late.length != 0) stack.heap.deallocate(late.pop());
    while (chain.length != 0) stack.heap.deallocate_sized(chain.pop(), 1);
    CHECK(stack.used() == 0);
}

TEST_CASE("where no slab fits, a small block comes from the super heap") {
    Stack stack;
    void* hole = stack.below.allocate(40);
    void* rest = stack.below.allocate(stack.below.largest_free());
    stack.below.deallocate(hole);
    for (int i = 0; i < 100; ++i) {
        void* block = stack.heap.allocate(40);
        REQUIRE(block == hole);
        stack.heap.deallocate_sized(block, 40);
    }
    stack.below.deallocate(rest);
}

TEST_CASE("reallocation stays in a class, and moves to a slab when the super heap is full") {
    Stack stack;
    char* block = stack.first_in_slab(33);
    *block = 'x';
    CHECK(stack.heap.reallocate(block, 40) == block);
    CHECK(stack.heap.resize(block, 33));
    CHECK_FALSE(stack.heap.resize(block, 41));
    char* neighbour = stack.first_in_slab(64);
    auto* loose = static_cast<char*>(stack.heap.reallocate(block, 48));
    REQUIRE((loose != nullptr && loose != block && *loose == 'x'));

    Chain filler;
    while (void* rest = stack.below.allocate(word)) filler.add(rest);
    block = static_cast<char*>(stack.heap.reallocate(loose, 64));
    CHECK((block == neighbour + 64 && *block == 'x'));
    while (filler.length != 0) stack.below.deallocate(filler.pop());
    stack.heap.deallocate(block);
    stack.heap.deallocate(neighbour);
}

TEST_CASE("the map follows thousands of slabs in far regions, even if it is often refused") {
    const auto spare = board::spare_ram();
    if (spare.size == 0) return;
    test::CountedHeap memory;
    Below below{memory};
    auto* base = static_cast<char*>(spare.base);
    REQUIRE(memory.add_region(base, size_t{1} << 17));
    REQUIRE(memory.add_region(base + (size_t{3} << 19), size_t{5} << 19));
    SmallBlockHeap<Borrowed<Below>> heap{below};
    const size_t periods[] = {0, 2, 5};
    for (const size_t period : periods) {
        below.fail_every(period);
        test::Random random{3};
        Chain chains[16];
        for (size_t i = 0; i < 12000; ++i) {
            const size_t size = 2 * word + random.below(i % 8 == 0 ? 1100 : 200);
            auto* block = static_cast<size_t*>(heap.allocate(size));
            if (block == nullptr) continue;
            block[1] = heap.size_of(block);
            REQUIRE(block[1] >= size);
            chains[random.below(16)].add(block);
        }
        for (Chain& chain : chains) {
            CHECK(chain.length > 100);
            while (chain.length != 0) {
                auto* block = static_cast<size_t*>(chain.pop());
                REQUIRE(heap.size_of(block) == block[1]);
                heap.deallocate(block);
            }
        }
        CHECK((memory.statistics().used == 0 && memory.validate()));
    }
}
