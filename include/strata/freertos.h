#include "../../platform/freertos/strata_freertos.h"
