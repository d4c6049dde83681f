#include <strata/trace.hpp>
