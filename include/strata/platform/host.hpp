#include "../../../platform/cpu/host.hpp"
