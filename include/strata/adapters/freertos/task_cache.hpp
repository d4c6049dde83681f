#include "../../../../platform/freertos/task_cache.hpp"
