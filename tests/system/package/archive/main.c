/* A reap and its child, as a first C program would use them. */
#include "../common/kernel_check.h"

#include <stdio.h>
#include <strata/strata.h>
#include <strata/version.h>

#if STRATA_VERSION < 100
#error "Strata 0.1 or later is needed"
#endif

static unsigned char memory[6144];

int main(void) {
    strata_reap_storage a, b;
    strata_reap* server = strata_reap_create(&a, strata_memory_source(memory, sizeof memory));
    strata_reap* request = strata_reap_create_child(&b, server);

    char* line = strata_reap_allocate(request, 80);
    if (line == NULL || strata_reap_allocate(request, 200) == NULL) return 1;
    strata_reap_free(request, line);

    strata_reap_destroy(server);
    if (strata_reap_held(request) != 0 || !kernel_heap_works()) return 1;
    puts("all is well");
    return 0;
}
