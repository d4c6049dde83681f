strata_without_sanitizer_hooks()

# One program under ThreadSanitizer, made of every *_test.cpp here. QEMU on x86 cannot show weak
# memory ordering; this can.
if(NOT STRATA_BOARD STREQUAL "host")
    return()
endif()

# It cannot share a program with AddressSanitizer, so the runner and the board are compiled again.
add_compile_options(-fno-sanitize=all -fsanitize=thread ${strata_warnings})
add_link_options(-fno-sanitize=all -fsanitize=thread -pthread)
link_libraries(strata::strata)

file(GLOB cases CONFIGURE_DEPENDS *_test.cpp)
add_executable(races ${cases} ../../support/small_main.cpp
    "${PROJECT_SOURCE_DIR}/qemu/host/host.cpp" "${PROJECT_SOURCE_DIR}/qemu/common/numbers.cpp")
target_include_directories(races PRIVATE ../.. "${PROJECT_SOURCE_DIR}/qemu")
strata_run_test(races IMAGE races)

add_executable(races_unordered_lock unordered_lock.cpp)
strata_run_test(races_unordered_lock IMAGE races_unordered_lock STATUS 66 PRINTS "data race")
