/* A library that knows nothing of Strata, and allocates only through the C library. */
#define _POSIX_C_SOURCE 200809L
#include "driver.h"

#include <string.h>

char* driver_name(void) { return strdup("uart0"); }
