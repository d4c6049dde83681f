#include <strata/layers/realtime_heap.hpp>
