if(STRATA_BOARD MATCHES "^(cortex-m0|rv32)$")
    set(without_atomics "$<$<STREQUAL:${STRATA_BOARD},rv32>:-march=rv32im>")
    strata_freestanding_image(no_atomics SOURCES no_atomics.cpp OPTIONS -Os ${without_atomics})
    separate_arguments(cpu UNIX_COMMAND "${CMAKE_CXX_FLAGS}")
    add_test(NAME no_atomics.CASE_SPIN_LOCK COMMAND_EXPAND_LISTS COMMAND
        "${PROJECT_SOURCE_DIR}/tests/support/expect-compile-error"
        "${CMAKE_CURRENT_SOURCE_DIR}/no_atomics.cpp" CASE_SPIN_LOCK "${CMAKE_CXX_COMPILER}" ${cpu}
        ${without_atomics} -std=c++20 -ffreestanding -fsyntax-only "-I${PROJECT_SOURCE_DIR}/include")
endif()
