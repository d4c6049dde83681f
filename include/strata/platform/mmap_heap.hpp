#include "../../../platform/top_heaps/mmap_heap.hpp"
