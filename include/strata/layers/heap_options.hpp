#include <strata/core/heap_options.hpp>
