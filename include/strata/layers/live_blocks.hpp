#include <strata/core/live_block.hpp>
