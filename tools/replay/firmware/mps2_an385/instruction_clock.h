/* Counts instructions for ../counting.h, with a timer that counts down. Under
 * -icount shift=10 an instruction takes 1024 ns. */
#pragma once

#include <stdint.h>

#ifndef TIMER_MHZ /* The AN524 board has the same timer, at another speed. */
#define TIMER_MHZ 25
#endif

static inline void start_clock(void) {
    volatile uint32_t* timer = (volatile uint32_t*)0x40000000;
    timer[2] = timer[1] = UINT32_MAX;
    timer[0] = 1;
#if !defined(__ARM_FEATURE_UNALIGNED)
    *(volatile uint32_t*)0xE000ED14 |= 8; /* The board is an M3: make it trap as an M0 would. */
#endif
}

static inline uint32_t instructions_in(uint32_t ticks) {
    return (uint32_t)((ticks * 1000ULL + TIMER_MHZ * 512) / (TIMER_MHZ * 1024));
}

__asm__(".text\n"
        ".syntax unified\n"
        ".thumb\n"
        ".thumb_func\n"
        "counted_call:\n"
        "    push {r4-r6, lr}\n"
        "    mov r6, r3\n"
        "    ldr r4, =0x40000004\n"
        "    ldr r5, [r4]\n"
        "    blx r2\n"
        "    ldr r1, [r4]\n"
        "    subs r5, r5, r1\n"
        "    str r5, [r6]\n"
        "    pop {r4-r6, pc}\n"
        ".ltorg\n"
        ".thumb_func\n"
        "hundred_instructions:\n"
        "    .rept 99; nop; .endr\n"
        ".thumb_func\n"
        "one_instruction:\n"
        "    bx lr\n");
