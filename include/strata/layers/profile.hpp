#include <strata/core/profile.hpp>
