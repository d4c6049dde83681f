#pragma once

#include "task_link.hpp"
#include <strata/core/fault.hpp>

extern "C" {
#include <semphr.h>
}

namespace strata::freertos {

/// The `Signal` of a `WaitingPool`; its timeouts are ticks. It is the task's notification number
/// configSTRATA_NOTIFY_INDEX, or else a static semaphore on the waiter's stack. It never allocates.
class Signal {
public:
    Signal() = default;
    Signal(const Signal&) = delete;
    Signal& operator=(const Signal&) = delete;

    void post() {
        if (!InterruptLock::in_interrupt()) return give();
        BaseType_t woke_more_urgent = pdFALSE;
        give_from_interrupt(&woke_more_urgent);
        if (woke_more_urgent != pdFALSE) detail::rtos::switch_after_interrupt();
    }

    /// Until the scheduler starts there is nothing to wait with, and this is false at once.
    bool wait(TickType_t timeout) {
        if (!detail::rtos::has_started()) return false;
#ifdef configSTRATA_CACHE_SLOT
        // If the task is deleted now, the pool's queue will point into a stack that is gone.
        detail::rtos::TaskLink waiting{
            nullptr, [](detail::rtos::TaskLink& link) {
                report({FaultKind::leak, &link, "a task that waits for a pool"});
            }};
        waiting.join();
        const bool posted = take(timeout);
        waiting.leave();
        return posted;
#else
        return take(timeout);
#endif
    }

    void wait() {
        // Before the scheduler, only an interrupt can have been posting, and it has finished.
        while (detail::rtos::has_started() && !take(portMAX_DELAY)) {
        }
    }

private:
#if defined(configSTRATA_NOTIFY_INDEX)
    static constexpr UBaseType_t index = configSTRATA_NOTIFY_INDEX;
    static_assert(index > 0 && index < configTASK_NOTIFICATION_ARRAY_ENTRIES,
                  "configSTRATA_NOTIFY_INDEX must be one of a task's notifications, and not 0, "
                  "which stream buffers use");

    void give() const {
        if (waiter_ != nullptr) xTaskNotifyGiveIndexed(waiter_, index);
    }
    void give_from_interrupt(BaseType_t* woke) const {
        if (waiter_ != nullptr) vTaskNotifyGiveIndexedFromISR(waiter_, index, woke);
    }
    static bool take(TickType_t ticks) {
        return ulTaskNotifyTakeIndexed(index, pdTRUE, ticks) != 0;
    }

    TaskHandle_t waiter_ = detail::rtos::has_started() ? xTaskGetCurrentTaskHandle() : nullptr;
#elif configSUPPORT_STATIC_ALLOCATION == 1
    void give() const { xSemaphoreGive(semaphore_); }
    void give_from_interrupt(BaseType_t* woke) const { xSemaphoreGiveFromISR(semaphore_, woke); }
    bool take(TickType_t ticks) const { return xSemaphoreTake(semaphore_, ticks) == pdTRUE; }

    StaticSemaphore_t storage_;
    SemaphoreHandle_t semaphore_ = xSemaphoreCreateBinaryStatic(&storage_);
#else
    [[gnu::error(
        "Signal needs configSUPPORT_STATIC_ALLOCATION or configSTRATA_NOTIFY_INDEX")]] static bool
        take(TickType_t);
    static void give() {}
    static void give_from_interrupt(BaseType_t*) {}
#endif
};

}  // namespace strata::freertos
