/* What FreeRTOS's heap needs of a kernel that never starts, and has no interrupts. */
#include "kernel_check.h"

#include "freertos/kernel/task.h"

struct Kernel kernel;

uint32_t kernel_mask(void) { return 0; }
void kernel_unmask(uint32_t mask) { (void)mask; }
UBaseType_t uxTaskGetNumberOfTasks(void) { return 0; }
void vTaskSuspendAll(void) {}
BaseType_t xTaskResumeAll(void) { return pdFALSE; }

int kernel_heap_works(void) {
    void* block = pvPortMalloc(600);
    const int is_full = pvPortMalloc(600) == NULL;
    vPortFree(block);
    return block != NULL && is_full && kernel.failed_assertions == 0;
}
