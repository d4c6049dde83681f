#ifdef CASE_RING_AS_A_SWITCH
// error: STRATA_TRACE_BYTES is the size of the trace's ring
#define STRATA_TRACE_BYTES 1
#else
#define STRATA_TRACE_BYTES 1024
#endif

#ifdef CASE_LOCK_THAT_LETS_INTERRUPTS_IN
// error: STRATA_TRACE_LOCK must name a lock that is safe in interrupts
#define STRATA_TRACE_LOCK strata::NoLock
#endif

#include <strata/strata.hpp>
