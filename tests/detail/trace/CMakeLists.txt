set(ring STRATA_TRACE_BYTES=2048)
if(NOT STRATA_BOARD STREQUAL "cortex-m0")
    list(APPEND ring STRATA_TRACE_LOCK=strata::SpinLock)
endif()
strata_test(recording SOURCES recording_test.cpp ON host cortex-m0 DEFINES ${ring})
strata_test(recording_on_riscv FULL SOURCES recording_test.cpp ON rv32 rv64 DEFINES ${ring})
strata_sweep_test(recording_sweep SOURCES sweep_test.cpp ON cortex-m3 DEFINES STRATA_TRACE_BYTES=1024)
strata_compile_fail_test(wrong_settings.cpp)

# A C program that changes nothing but the one definition.
if(STRATA_BOARD STREQUAL "cortex-m3")
    add_executable(recording_from_c from_c.c)
    target_compile_definitions(recording_from_c PRIVATE STRATA_TRACE_BYTES=1024)
    target_compile_options(recording_from_c PRIVATE -fno-builtin)
    target_link_libraries(recording_from_c PRIVATE strata::libc board)
    strata_run_test(recording_from_c IMAGE recording_from_c
        PRINTS "^@S1 0 h " "^@S1 1 a [0-9a-f]+ [0-9a-f]+ 64 " "^@S1 2 r " "^@S1 3 f " "^4 lines, 0 lost")
endif()

if(STRATA_BOARD STREQUAL "rv32")
    set(clang clang++ --target=riscv32-unknown-elf -march=rv32imac -std=c++20 -ffreestanding
        -fno-exceptions -fno-rtti ${strata_warnings} -fsyntax-only -DSTRATA_TRACE_BYTES=1024
        "-I${PROJECT_SOURCE_DIR}/include")
    add_test(NAME recording.every_template COMMAND ${clang} -DSTRATA_TRACE_LOCK=strata::SpinLock
        "${PROJECT_SOURCE_DIR}/tests/system/compilers/every_template.cpp")
    add_test(NAME recording.cores_need_a_lock COMMAND "${PROJECT_SOURCE_DIR}/tests/support/expect"
        --status=1 "--prints=set STRATA_TRACE_LOCK to a lock for them" ${clang}
        "${PROJECT_SOURCE_DIR}/tests/system/compilers/every_template.cpp")
endif()
