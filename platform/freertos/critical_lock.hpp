#pragma once

// Strata's port to FreeRTOS: its locks, and what it can know of the scheduler.

#include "../port.hpp"
#include <strata/core/bits.hpp>

// Some versions leave FreeRTOSConfig.h, and the hooks that it declares, outside their own block.
extern "C" {
#include <FreeRTOS.h>
#include <task.h>
}

#if defined(configNUMBER_OF_CORES) && configNUMBER_OF_CORES > 1
#define STRATA_DETAIL_FREERTOS_SMP 1
#elif defined(configNUM_CORES) && configNUM_CORES > 1
#define STRATA_DETAIL_FREERTOS_SMP 1
#else
#define STRATA_DETAIL_FREERTOS_SMP 0
#endif

namespace strata::detail::rtos {

#if INCLUDE_xTaskGetSchedulerState == 1 || configUSE_TIMERS == 1
inline constexpr bool knows_scheduler = true;
inline bool has_started() { return xTaskGetSchedulerState() != taskSCHEDULER_NOT_STARTED; }
#else
inline constexpr bool knows_scheduler = false;
/// Errs towards yes. By then the kernel has entered a critical section of its own.
inline bool has_started() { return uxTaskGetNumberOfTasks() != 0; }
#endif

/// Keeps other tasks out, and lets interrupts in. Before the scheduler starts it calls nothing,
/// since resuming would leave interrupts masked.
struct SchedulerLock {
    static LockState acquire() {
        if (!has_started()) return 0;
        vTaskSuspendAll();
        return 1;
    }
    static void release(LockState suspended) {
        if (suspended != 0) xTaskResumeAll();
    }
};

#if !STRATA_DETAIL_FREERTOS_SMP && defined(__ARM_ARCH_PROFILE) && __ARM_ARCH_PROFILE == 'M'

/// The port's own mask, which knows its core's errata.
struct PortSection {
    static constexpr LockFacts facts = masking_facts;

    static LockState acquire() { return portSET_INTERRUPT_MASK_FROM_ISR(); }
    static void release(LockState mask) { portCLEAR_INTERRUPT_MASK_FROM_ISR(mask); }

    static bool in_interrupt() { return PrimaskLock::in_interrupt(); }
    static bool masks_this_interrupt() {
#if __ARM_ARCH_ISA_THUMB >= 2
        return BasepriLock<(configMAX_SYSCALL_INTERRUPT_PRIORITY)>::masks_this_interrupt();
#else
        return PrimaskLock::masks_this_interrupt();
#endif
    }
};

inline void switch_after_interrupt() { portYIELD_FROM_ISR(pdTRUE); }

#else

#if !STRATA_DETAIL_FREERTOS_SMP && !STRATA_DETAIL_DESKTOP && defined(__riscv)
// The port's FROM_ISR mask does nothing, and its critical section ends by enabling interrupts.
using PortSection = MachineLock;
#else
/// All that every port promises.
struct PortSection {
    static constexpr LockFacts facts{.bounded_time = !STRATA_DETAIL_FREERTOS_SMP,
                                     .thread_safe = true,
                                     .core_safe = STRATA_DETAIL_FREERTOS_SMP};

    static LockState acquire() {
        if (!has_started()) return 0;
        taskENTER_CRITICAL();
        return 1;
    }
    static void release(LockState entered) {
        if (entered != 0) taskEXIT_CRITICAL();
    }
};
#endif

/// On RISC-V a task in a critical section looks like a handler, and the port's yield for handlers
/// would wreck it. The kernel remembers that a switch is due, and makes it at the next tick.
inline void switch_after_interrupt() {}

#endif

}  // namespace strata::detail::rtos

namespace strata::freertos {

/// A critical section that nests, and leaves interrupts as it found them, before the scheduler
/// starts too. On one Cortex-M or RISC-V core, interrupts that may call the kernel may take it.
/// Elsewhere it is `taskENTER_CRITICAL`, for tasks alone. It has no state.
struct CriticalLock : detail::rtos::PortSection {};

}  // namespace strata::freertos
