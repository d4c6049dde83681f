#include <strata/adapters/c_source.hpp>
#include <strata/strata.hpp>

using namespace strata;

RealtimeHeap<Arena> heap;
Reap<Borrowed<RealtimeHeap<Arena>>> lent{heap};
Reap<Arena> lone;

#ifdef CASE_LONE_CHILD
// error: this heap cannot nest: wrap it in a NestedHeap
bool nested = lone.nest_in(lent);
#endif

#ifdef CASE_LONE_PARENT
// error: this heap cannot nest: wrap it in a NestedHeap
bool nested = lent.nest_in(lone);
#endif

#ifdef CASE_NOTHING_TO_CLEAR
// error: NestedHeap needs a heap that can be cleared
NestedHeap<RealtimeHeap<Arena>> wrong;
#endif

#ifdef CASE_NO_REGION
// error: ClearOptimizedHeap needs a RegionHeap below it
ClearOptimizedHeap<Arena> wrong;
#endif

#ifdef CASE_CHUNK_SIZES
// error: the first chunk cannot be larger than the largest
ZoneHeap<Arena, RegionOptions{.first_chunk = 512, .largest_chunk = 256}> wrong;
#endif

#ifdef CASE_ARENA_FOR_C
// error: a source for C must reuse the memory that it gets back
Arena arena;
strata_source wrong = c_source(arena);
#endif
