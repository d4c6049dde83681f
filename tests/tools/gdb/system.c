/* The heaps behind malloc and pvPortMalloc, and what a program in C makes. Ends in a CPU fault. */
#include "FreeRTOS.h"

#include <stdio.h>
#include <stdlib.h>

#include <strata/libc.h>
#include <strata/strata.h>

STRATA_LIBC_OWNERS();

static strata_heap_storage heap_storage;
static strata_owner_storage owner_storage;
static strata_pool_storage pool_storage;
static unsigned char memory[4096];

void* volatile from_malloc;
void* volatile from_kernel;
void* volatile from_pool;
strata_owner* volatile driver;

int main(void) {
    strata_heap* heap = strata_heap_create(&heap_storage);
    strata_heap_add_region(heap, memory, sizeof memory);
    driver = strata_owner_create_root(&owner_storage, "driver", heap, 2048);
    strata_pool* pool = strata_pool_create(&pool_storage);
    strata_pool_fill(pool, driver, (strata_pool_options){.count = 4, .size = 32});
    from_pool = strata_pool_get(pool);
    from_malloc = malloc(100);
    from_kernel = pvPortMalloc(200);
    vPortFree(pvPortMalloc(300));
    printf("free kernel %u\n", (unsigned)xPortGetFreeHeapSize());
    fflush(stdout);
    __builtin_trap();
}
