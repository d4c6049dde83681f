#include "../../../platform/tuning.hpp"
