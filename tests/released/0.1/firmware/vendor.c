/* A program on newlib, with start-up code and a link script of its own. It names none of Strata. */
#include <malloc.h>
#include <stdlib.h>
#include <string.h>

extern char _sidata[], _sdata[], _edata[], _sbss[], _ebss[], _estack[];
enum { stack_size = 0x2000, write_text = 0x04, exit_program = 0x18 };

static void semihost(int request, const void* argument) {
    register int r0 __asm__("r0") = request;
    register const void* r1 __asm__("r1") = argument;
    __asm__ volatile("bkpt 0xab" : "+r"(r0) : "r"(r1) : "memory");
}

static int heap_works(void) {
    char* name = strdup("uart0");
    char* large = malloc(40000);
    /* The C library's own heap would not report all of the free RAM as its arena. */
    const int holds = name >= _ebss && large && large + 40000 <= _estack - stack_size &&
                      mallinfo().arena > 50000 && mallinfo().ordblks >= 1;
    free(name);
    free(large);
    return holds;
}

void reset(void) {
    memcpy(_sdata, _sidata, (size_t)(_edata - _sdata));
    memset(_sbss, 0, (size_t)(_ebss - _sbss));
    semihost(write_text, heap_works() ? "all is well\n" : "the heap is wrong\n");
    semihost(exit_program, (const void*)0x20026);
}

__attribute__((section(".vectors"), used)) static void (*const reset_vector)(void) = reset;
