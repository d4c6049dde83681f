#include "../../../platform/cpu/cortex_m.hpp"
