/* Turns the board's clock into the exact length of a call. One source of an image includes this. */
#pragma once

#include "instruction_clock.h"

#include <stdint.h>

/* These three are in the assembly of the board's instruction_clock.h.
 * counted_call(a, b, function, &ticks) calls function(a, b) between two reads of the clock. */
void* counted_call(uintptr_t a, uintptr_t b, void (*function)(void), uint32_t* ticks);
void one_instruction(void);
void hundred_instructions(void);

static inline uint32_t raw_count(void (*function)(void)) {
    uint32_t ticks;
    counted_call(0, 0, function, &ticks);
    return instructions_in(ticks);
}

/* What counted_call adds to every count. */
static inline uint32_t clock_overhead(void) { return raw_count(one_instruction) - 1; }

static inline int clock_is_exact(void) {
    return raw_count(hundred_instructions) - clock_overhead() == 100;
}
