#include <strata/core/lists.hpp>
