/* What a user adds to lwipopts.h. Debian's library is built with the first two already. */
#include <strata/c/owner.h>
extern strata_owner* lwip_owner; /* set before lwip_init or tcpip_init */

#define MEM_LIBC_MALLOC 1
#define MEMP_MEM_MALLOC 1
#define mem_clib_malloc(size) strata_allocate(lwip_owner, size)
#define mem_clib_calloc(count, size) strata_allocate_zeroed(lwip_owner, count, size)
#define mem_clib_free strata_free
