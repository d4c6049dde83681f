#include "../../../platform/freertos/critical_lock.hpp"
