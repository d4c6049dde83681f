#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <strata/trace.h>

static void write_line(const char* line, void* file) { fputs(line, file); }

int main(void) {
    void* block = malloc(100);
    void* shorter = realloc(block, 50);
    free(shorter != NULL ? shorter : block);
    const size_t lines = strata_drain_trace(write_line, stdout, SIZE_MAX);
    printf("%u lines, %u lost\n", (unsigned)lines, (unsigned)strata_lost_trace_records());
    return strata_drain_trace(NULL, NULL, SIZE_MAX) != 0;
}
