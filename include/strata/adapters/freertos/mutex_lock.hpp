#include "../../../../platform/freertos/mutex_lock.hpp"
