/* The search for the smallest arena, for bench/run and tools/strata-fit alike. */
#pragma once

#include <stddef.h>

static inline size_t in_steps(size_t size, size_t step) { return (size + step - 1) / step * step; }

/* Fitting is not monotonic in the arena's size, so a size counts only if four larger ones, half a
 * percent apart, fit too. It is above `live`. Returns 0 if none up to `most` does. */
static inline size_t smallest_arena(int (*fits)(size_t), size_t live, size_t most, size_t step) {
    size_t too_small = live / step * step;
    for (;;) {
        size_t enough = in_steps(too_small + too_small / 4 + 4096, step);
        for (; enough <= most && !fits(enough); enough = in_steps(enough * 3 / 2, step))
            too_small = enough;
        if (enough > most) return 0;
        while (enough - too_small > step) {
            const size_t middle = in_steps((too_small + enough) / 2, step);
            if (fits(middle))
                enough = middle;
            else
                too_small = middle;
        }
        size_t failed = 0;
        for (size_t nudge = 4; nudge > 0 && failed == 0; --nudge) {
            const size_t larger = in_steps(enough + enough * nudge / 200, step);
            if (!fits(larger)) failed = larger;
        }
        if (failed == 0) return enough;
        too_small = failed;
    }
}
