#pragma once

/* Whether the kernel's heap has the 1024 bytes that the projects configure. */
int kernel_heap_works(void);
