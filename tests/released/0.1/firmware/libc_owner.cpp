// A program in C++ with owners on the default heap. Its CMake project sets each of Strata's
// options.
#include "../programs/check.h"

#include <strata/adapters/libc.hpp>
#include <strata/trace.h>
#include <string.h>

STRATA_LIBC_OWNERS();

static_assert(STRATA_ACCOUNTING == 0 && STRATA_TRACE_BYTES == 1024);
static_assert(strata::InterruptLock::ceiling == 0x40 && STRATA_TRACE_LOCK::facts.core_safe);

int main() {
    int* volatile number = new int;
    delete number;
    CHECK(strcmp(strata::libc_owner().name(), "malloc") == 0);
    CHECK(strata_drain_trace([](const char*, void*) {}, nullptr, 100) >= 2);
    return passed();
}
