#include "../../../platform/top_heaps/arena.hpp"
