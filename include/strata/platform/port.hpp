#include "../../../platform/port.hpp"
