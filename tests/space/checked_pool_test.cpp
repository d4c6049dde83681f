#include "support/bugs.hpp"

using namespace strata;
using test::stops_at_damage;

namespace {

struct Token : Allocated {
    size_t words[3];
};

constinit PoolStorage<Token, PoolOptions{.count = 3}> storage;
constinit CheckedPool<Token, NoLock> static_pool{storage};

}  // namespace

TEST_CASE("a checked pool refuses what is not a block in use") {
    test::FaultLog faults;
    test::PlainHeap heap;
    SpaceSource owner{"owner", test::furnish(heap)};
    CheckedPool<Token> pool{owner, {.count = 3}};
    REQUIRE(pool.set_secret(7));
    Token* const tokens[] = {new (pool) Token(), new (pool) Token(), new (pool) Token()};
    CHECK((new (pool) Token == nullptr&& pool.refused() == 1));
    Token* volatile twice = tokens[1];
    delete twice;
    delete twice;
    CHECK(faults.took(FaultKind::double_free));
    pool.put(twice);
    CHECK(faults.took(FaultKind::double_free));
    void* volatile elsewhere = &faults;
    pool.put(elsewhere);
    CHECK(faults.took(FaultKind::foreign_pointer));
    pool.put(&tokens[2]->words[2]);
    CHECK(faults.took(FaultKind::broken_seal));
    pool.put(nullptr);
    CHECK((faults.count() == 0 && pool.available() == 1 && !pool.set_secret(8)));

    pool.put(tokens[0]);
    CHECK((pool.get() == tokens[0] && pool.get() == tokens[1]));
    for (Token* token : tokens) pool.put(token);
}

TEST_CASE("a checked pool notices a write after free before it hands out a wrong block") {
    auto& pool = static_pool;
    void* const blocks[] = {pool.get(), pool.get(), pool.get()};
    pool.put(blocks[0]);
    pool.put(blocks[1]);
    const auto link = detail::load<size_t>(blocks[1]);
    detail::store(blocks[1], blocks[2]);
    CHECK(stops_at_damage([] { static_pool.get(); }));
    detail::store(blocks[1], link);
    pool.put(blocks[2]);
    CHECK(pool.available() == 3);
}
