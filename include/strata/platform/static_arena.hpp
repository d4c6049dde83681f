#include "../../../platform/top_heaps/static_arena.hpp"
