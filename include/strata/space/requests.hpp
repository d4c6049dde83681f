#include <strata/space/space_source.hpp>
