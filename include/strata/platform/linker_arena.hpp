#include "../../../platform/top_heaps/linker_arena.hpp"
