#include "../../../platform/freertos/strata_freertos.hpp"
