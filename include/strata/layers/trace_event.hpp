#include <strata/layers/trace_heap.hpp>
