#include <strata/core/inspection.hpp>
