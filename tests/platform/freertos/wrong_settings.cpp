// Settings that cannot work. Each case changes one of a set that does.
#undef WITH_OWNERS
#undef WITH_CACHES

#ifdef CASE_NO_SCHEDULER_STATE
// error: task owners need INCLUDE_xTaskGetSchedulerState set to 1
#else
#define INCLUDE_xTaskGetSchedulerState 1
#endif

#ifdef CASE_NO_SUCH_SLOT
// error: configSTRATA_OWNER_SLOT must be below configNUM_THREAD_LOCAL_STORAGE_POINTERS
#define configSTRATA_OWNER_SLOT 2
#else
#define configSTRATA_OWNER_SLOT 0
#endif

#ifdef CASE_ONE_SLOT_FOR_BOTH
// error: configSTRATA_OWNER_SLOT and configSTRATA_CACHE_SLOT must differ
#define configSTRATA_CACHE_SLOT 0
#endif

#define configNUM_THREAD_LOCAL_STORAGE_POINTERS 2

#include "../../../platform/freertos/task_owners.hpp"
