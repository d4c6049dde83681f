/* What a tracer adds to FreeRTOSConfig.h. */
#pragma once

#ifdef __cplusplus
extern "C" {
#endif
extern int traced_blocks;
#ifdef __cplusplus
}
#endif

#define traceMALLOC(block, size) (traced_blocks += (block) != 0)
#define traceFREE(block, size) (--traced_blocks)
