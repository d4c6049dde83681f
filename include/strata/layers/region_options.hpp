#include <strata/core/region_options.hpp>
