/* A program in C that used heap_5, with the heap protector and a tracer. It defines no ucHeap. */
#include "../programs/check.h"

#include <FreeRTOS.h>

int traced_blocks;
static int failures, canaries;
void vApplicationMallocFailedHook(void) { ++failures; }
void vApplicationGetRandomHeapCanary(portPOINTER_SIZE_TYPE* canary) { *canary = 7 + ++canaries; }

int main(void) {
    static uint8_t banks[2][2048];
    const HeapRegion_t table[] = {{banks[1], 2048}, {banks[0], 2048}, {NULL, 0}};
    vPortDefineHeapRegions(table);
    void *first = pvPortMalloc(1500), *second = pvPortMalloc(1500);
    CHECK(first && second && !pvPortMalloc(1500) && failures == 1 && canaries == 1);
    CHECK(traced_blocks == 2);
    vPortFree(first);
    vPortFree(second);
    CHECK(xPortGetFreeHeapSize() > 3000 && traced_blocks == 0);
    return passed();
}
