#include "../../../platform/cpu/riscv.hpp"
