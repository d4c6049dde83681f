/* A program in C on strata::libc and strata::c, with owners. */
#define _DEFAULT_SOURCE
#include "../programs/check.h"

#include <errno.h>
#include <malloc.h>
#include <stdint.h>
#include <strata/libc.h>
#include <strata/strata.h>
#include <string.h>

STRATA_LIBC_OWNERS();

/* Volatile, so that the compiler cannot do without the call. */
static void* volatile block;

static void frees(void* given, size_t alignment, size_t size) {
    block = given;
    CHECK(block && (uintptr_t)block % alignment == 0 && malloc_usable_size(block) >= size);
    free(block);
}

static void the_family(void) {
    void* result = NULL;
    frees(malloc(10), 8, 10);
    frees(calloc(10, 10), 8, 100);
    frees(realloc(malloc(10), 500), 8, 500);
    frees(reallocf(malloc(10), 500), 8, 500);
    frees(reallocarray(NULL, 10, 10), 8, 100);
    frees(aligned_alloc(64, 64), 64, 64);
    frees(memalign(128, 10), 128, 10);
    frees(valloc(10), 4096, 10);
    frees(pvalloc(10), 4096, 4096);
    CHECK(posix_memalign(&result, 32, 10) == 0);
    frees(result, 32, 10);
    frees(strdup("uart0"), 8, 6);
    const struct mallinfo now = mallinfo();
    CHECK(now.arena > 100000 && now.uordblks + now.fordblks == now.arena);
    CHECK(mallopt(0, 0) == 0 && malloc_trim(0) == 0 && posix_memalign(&result, 24, 8) == EINVAL);
    block = realloc(malloc(10), 0);
    CHECK(block == NULL && errno == EINVAL);
}

static void a_limit(void) {
    static strata_owner_storage storage;
    strata_owner* parser = strata_owner_create(&storage, "parser", strata_libc_owner(), 4096);
    strata_owner* previous = strata_set_current_owner(parser);
    block = malloc(5000);
    CHECK(block == NULL && errno == ENOMEM);
    block = malloc(100);
    strata_set_current_owner(previous);
    CHECK(strata_owner_statistics(parser).used >= 100);
    free(block);
    CHECK(strata_owner_destroy(parser) == STRATA_OK);
}

int main(void) {
    the_family();
    a_limit();
    return passed();
}
