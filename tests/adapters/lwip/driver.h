/* An Ethernet driver in C, whose wire is the test. */
#ifndef TESTS_LWIP_DRIVER_H
#define TESTS_LWIP_DRIVER_H

#ifdef __cplusplus
extern "C" {
#endif

#include "options.h"

#include <strata/c/lwip.h>

extern strata_packet_pool* rx;

strata_status start_driver(strata_owner* net);
err_t receive(struct netif* netif, size_t length);

/* The test's. */
void read_frame(unsigned char* to, size_t length);

#ifdef __cplusplus
}
#endif
#endif
