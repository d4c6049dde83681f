/* The example of docs/freertos.md: task owners from C, with malloc on the kernel's heap. */
#include "task.h"

#include <stdlib.h>
#include <strata/freertos.h>
#include <strata/strata.h>

static strata_owner_storage net_storage;
static strata_owner* net;

static void limit_network(TaskHandle_t net_task) {
    net = strata_owner_create(&net_storage, "net", strata_freertos_root(), 8 * 1024);
    strata_freertos_set_owner(net_task, net);
}

/* Volatile, or the compiler would drop a malloc that is only freed. */
static void* volatile from_libc;

int main(void) {
    static struct Task net_task, idle_task;
    const size_t whole = xPortGetFreeHeapSize();
    limit_network(&net_task);
    EXPECT(strata_freertos_owner(&net_task) == net && strata_freertos_owner(NULL) == NULL);

    kernel.running = &net_task;
    kernel.started = 1;
    void* from_kernel = pvPortMalloc(3000);
    from_libc = malloc(3000);
    EXPECT(from_kernel != NULL && from_libc != NULL);
    EXPECT(strata_owner_statistics(net).used == whole - xPortGetFreeHeapSize());
    EXPECT(pvPortMalloc(3000) == NULL && realloc(from_libc, 6000) == NULL);

    /* The task is gone, and its owner stays until its memory is back. */
    kernel.running = &idle_task;
    EXPECT(strata_owner_destroy(net) == STRATA_IN_USE);
    free(from_kernel);
    vPortFree(from_libc);
    EXPECT(strata_owner_destroy(net) == STRATA_OK && xPortGetFreeHeapSize() == whole);
    return kernel.failed_assertions;
}
