#include "../../../platform/top_heaps/page_allocator.hpp"
