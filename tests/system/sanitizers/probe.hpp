// Touches bytes for real, and counts what the tool reports. The tool is set to carry on.
#pragma once

#include <strata/strata.hpp>

#include <stdio.h>

namespace probe {

#ifdef STRATA_DETAIL_ASAN
inline unsigned asan_reports = 0;
inline unsigned reports() { return __atomic_load_n(&asan_reports, __ATOMIC_RELAXED); }
inline void start() {
    __asan_set_error_report_callback(
        [](const char*) { __atomic_fetch_add(&asan_reports, 1, __ATOMIC_RELAXED); });
}
#else
inline unsigned reports() { return VALGRIND_COUNT_ERRORS; }
inline void start() {}
#endif

inline const char* subject = "";
inline unsigned expected = 0;
inline unsigned failures = 0;

inline void require(bool holds, const char* what) {
    if (!holds) printf("FAILED: %s: %s\n", subject, what), ++failures;
}

/// Fails if anything was reported that was not meant to be.
inline void expect_silence(const char* during) {
    require(reports() == expected, during);
    expected = reports();
}

inline void fill(void* block, size_t size) {
    auto* bytes = static_cast<volatile unsigned char*>(block);
    for (size_t at = 0; at < size; ++at) bytes[at] = static_cast<unsigned char>(at);
}

inline bool is_filled(const void* block, size_t size) {
    const auto* bytes = static_cast<const volatile unsigned char*>(block);
    size_t at = 0;
    while (at < size && bytes[at] == static_cast<unsigned char>(at)) ++at;
    return at == size;
}

inline volatile unsigned char sink;

/// A read and a write must each be reported. The write changes nothing, so that the test can go on.
[[gnu::noinline]] inline void expect_reports(void* block, size_t at, const char* what) {
    expect_silence("a report for correct use");
    unsigned char* byte = static_cast<unsigned char*>(block) + at;
    sink = *static_cast<volatile unsigned char*>(byte);
    const bool read_reported = reports() == expected + 1;
    const auto value = strata::detail::load<unsigned char>(byte);
    *static_cast<volatile unsigned char*>(byte) = value;
    require(read_reported && reports() == expected + 2, what);
    expected = reports();
}

}  // namespace probe
