#include <strata/core/record.hpp>
