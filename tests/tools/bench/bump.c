/* An allocator so simple that its figures can be worked out on paper. FLAW breaks it on purpose. */
#include "yardstick.h"

#include <string.h>

enum { NONE, MISALIGNS, OVERLAPS, LEAVES_ARENA, LOSES_BYTES, WRITES_BELOW };

#ifndef FLAW
#define FLAW NONE
#endif

static const int flaw = FLAW;
static char *next, *end;

int ys_init(void* arena, size_t size) {
    next = arena;
    end = next + size;
    if (flaw == MISALIGNS) next += 4;
    if (flaw == WRITES_BELOW) next[-1] = 0;
    return 1;
}

void* ys_malloc(size_t size) {
    size = (size + 7) / 8 * 8;
    if (size > (size_t)(end - next)) return NULL;
    char* block = next;
    if (flaw != OVERLAPS) next += size;
    return flaw == LEAVES_ARENA ? end : block;
}

void ys_free(void* block) { (void)block; }

void* ys_realloc(void* block, size_t size) {
    void* moved = ys_malloc(size);
    if (moved != NULL && flaw != LOSES_BYTES) memmove(moved, block, size);
    return moved;
}
