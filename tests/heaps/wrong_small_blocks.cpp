#include <strata/heaps/realtime_heap.hpp>
#include <strata/heaps/small_block_heap.hpp>
#include <strata/platform/arena.hpp>

using namespace strata;
using Plain = RealtimeHeap<Arena>;

#ifdef CASE_SLABS_OVER_AN_ARENA
// error: SmallBlockHeap gives empty slabs back, so it needs a heap that reuses memory
SmallBlockHeap<Arena> heap;
#endif

#ifdef CASE_SLABS_MORE_ALIGNED_THAN_SUPER
// error: SmallBlockHeap needs a heap that is aligned to 8, and to its own alignment
SmallBlockHeap<Plain, SmallBlockOptions{.alignment = 64}> heap;
#endif

#ifdef CASE_SLABS_ODD_ALIGNMENT
// error: the alignment must be a power of two, at most 256
SmallBlockHeap<Plain, SmallBlockOptions{.alignment = 3}> heap;
#endif

#ifdef CASE_SLABS_ODD_STEP
// error: the step must be a power of two, at least 8
SmallBlockHeap<Plain, SmallBlockOptions{.step = 12}> heap;
#endif

#ifdef CASE_SLABS_TOO_MANY_CLASSES
// error: max_size must be from 1 to 255 whole steps, and at most 32768
SmallBlockHeap<Plain, SmallBlockOptions{.max_size = 4096}> heap;
#endif
