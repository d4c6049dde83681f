/* A program in C on strata::freertos. It runs before the scheduler would start. */
#include "../programs/check.h"

#include <FreeRTOS.h>
#include <strata/freertos.h>
#include <strata/strata.h>
#include <task.h>

uint8_t ucHeap[configTOTAL_HEAP_SIZE];

static int failures;
void vApplicationMallocFailedHook(void) { ++failures; }

static void the_kernels_calls(void) {
    vPortInitialiseBlocks();
    const size_t at_start = xPortGetFreeHeapSize();
    uint8_t* zeros = pvPortCalloc(10, 100);
    CHECK(zeros >= ucHeap && zeros < ucHeap + sizeof ucHeap && zeros[999] == 0);
    CHECK(pvPortMalloc(configTOTAL_HEAP_SIZE) == NULL && failures == 1);
    vPortFree(zeros);
    CHECK(xPortGetMinimumEverFreeHeapSize() <= at_start - 1000);
    xPortResetHeapMinimumEverFreeHeapSize();
    HeapStats_t stats;
    vPortGetHeapStats(&stats);
    CHECK(stats.xMinimumEverFreeBytesRemaining == at_start && stats.xNumberOfSuccessfulFrees == 1);
}

static void an_owner(void) {
    static strata_owner_storage storage;
    strata_owner* net = strata_owner_create(&storage, "net", strata_freertos_root(), 1024);
    strata_freertos_set_owner(NULL, net);
    void* block = pvPortMalloc(600);
    CHECK(strata_freertos_owner(NULL) == net && block != NULL && pvPortMalloc(600) == NULL);
    vPortFree(block);
    strata_freertos_set_owner(NULL, NULL);
    CHECK(strata_owner_destroy(net) == STRATA_OK);
}

static void regions(void) {
    static uint8_t bank[2048];
    const HeapRegion_t table[] = {{bank, sizeof bank}, {NULL, 0}};
    vPortHeapResetState();
    vPortDefineHeapRegions(table);
    CHECK(xPortGetFreeHeapSize() > 1024 && xPortGetFreeHeapSize() <= sizeof bank);
}

int main(void) {
    the_kernels_calls();
    an_owner();
    regions();
    return passed();
}
