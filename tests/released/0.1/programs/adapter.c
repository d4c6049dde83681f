/* A user's own allocator, for bench/run. It reuses nothing. */
#include "yardstick.h"

#include <string.h>

static char *next, *end;

int ys_init(void* arena, size_t size) {
    next = arena;
    end = next + size;
    return 1;
}

void* ys_malloc(size_t size) {
    const size_t taken = (size + 7) / 8 * 8;
    if (taken > (size_t)(end - next)) return NULL;
    next += taken;
    return next - taken;
}

void ys_free(void* block) { (void)block; }

void* ys_realloc(void* block, size_t size) {
    void* moved = ys_malloc(size);
    return moved ? memmove(moved, block, size) : NULL;
}
