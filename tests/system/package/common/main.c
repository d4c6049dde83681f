/* Names no allocator at all, so that only the C library asks the linker for malloc. */
#include "driver.h"
#include "kernel_check.h"

#include <stdio.h>
#include <string.h>

int main(void) {
    const char* first = driver_name();
    const char* second = driver_name();
    if (first == NULL || second == NULL || first == second || strcmp(first, second) != 0) return 1;
#ifdef WITH_KERNEL
    if (!kernel_heap_works()) return 1;
#endif
    puts("all is well");
    return 0;
}
