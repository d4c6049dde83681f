#include <strata/core/memory_kind.hpp>
