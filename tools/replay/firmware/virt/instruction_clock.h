/* Counts instructions for ../counting.h. Under -icount shift=0, minstret is exact. */
#pragma once

#include <stdint.h>

static inline void start_clock(void) {}

static inline uint32_t instructions_in(uint32_t ticks) { return ticks; }

#if __riscv_xlen == 64
#define SAVE "sd "
#define RESTORE "ld "
#else
#define SAVE "sw "
#define RESTORE "lw "
#endif

/* clang-format off */
__asm__(".text\n"
        ".option push\n"
        ".option arch, +zicsr\n"
        "counted_call:\n"
        "    addi sp, sp, -32\n"
        "    " SAVE "ra, 0(sp)\n"
        "    " SAVE "s0, 8(sp)\n"
        "    " SAVE "s1, 16(sp)\n"
        "    mv s1, a3\n"
        "    csrr s0, minstret\n"
        "    jalr a2\n"
        "    csrr a1, minstret\n"
        "    sub a1, a1, s0\n"
        "    sw a1, 0(s1)\n"
        "    " RESTORE "ra, 0(sp)\n"
        "    " RESTORE "s0, 8(sp)\n"
        "    " RESTORE "s1, 16(sp)\n"
        "    addi sp, sp, 32\n"
        "    ret\n"
        "hundred_instructions:\n"
        "    .rept 99; nop; .endr\n"
        "one_instruction:\n"
        "    ret\n"
        ".option pop\n");
/* clang-format on */
