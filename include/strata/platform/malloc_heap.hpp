#include "../../../platform/top_heaps/malloc_heap.hpp"
