/* The only test framework of these programs, for C and C++. */
#pragma once

#include <stdio.h>
#include <stdlib.h>

#define CHECK(...) check((__VA_ARGS__) ? 1 : 0, #__VA_ARGS__, __FILE__, __LINE__)

static inline void check(int holds, const char* what, const char* file, int line) {
    if (holds) return;
    printf("%s:%d: %s does not hold\n", file, line, what);
    exit(1);
}

static inline int passed(void) {
    puts("all is well");
    return 0;
}
