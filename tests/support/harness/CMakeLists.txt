# Tests of the test machinery itself.

strata_without_sanitizer_hooks()

set(spare_ram_host SPARE_MIB=2048)
set(spare_ram_cortex-m0 SPARE_MIB=0)
set(spare_ram_cortex-m3 SPARE_MIB=16)
set(spare_ram_rv32 SPARE_MIB=2032 SPARE_RAM_AT_TOP)
set(spare_ram_rv64 SPARE_MIB=2032)
if(STRATA_BOARD STREQUAL "host")
    add_compile_definitions(ON_HOST)
elseif(STRATA_BOARD MATCHES "^rv")
    add_compile_definitions(TEST_SUPERVISOR_MODE)
endif()

# What must work.

strata_test(harness_runtime SOURCES macros_test.cpp runtime_test.cpp
    DEFINES ${spare_ram_${STRATA_BOARD}})
strata_sweep_test(harness_interrupts SOURCES interrupts_test.cpp sweep_test.cpp)
strata_freestanding_image(harness_freestanding SOURCES freestanding.cpp DEFINES SUCCESS=0)
strata_compile_fail_test(compile_errors.cpp)

file(WRITE "${CMAKE_CURRENT_BINARY_DIR}/a, b.txt" "from the host\n")
strata_image(harness_arguments SOURCES arguments.cpp)
strata_run_test(harness_arguments IMAGE harness_arguments ARGS "x\\ y" "a, b.txt"
    STATUS 2 PRINTS "^<x\\\\ y><a, b.txt>$" "^from the host$")

# What must fail, and for the right reason.

strata_image(harness_failing SOURCES failing_test.cpp)
target_link_libraries(harness_failing PRIVATE test_main)

function(must_fail case)
    strata_run_test(harness_fails.${case} IMAGE harness_failing ARGS --test-case=${case} ${ARGN})
endfunction()

set(place "failing_test.cpp:[0-9]+: .*")
must_fail(check STATUS 1 PRINTS "${place}CHECK. one == 2 . is NOT correct" "carried on")
must_fail(check_false STATUS 1 PRINTS "${place}CHECK_FALSE. one == 1 . is NOT correct")
must_fail(require STATUS 1 PRINTS "${place}REQUIRE. one == 2 . is NOT" NEVER_PRINTS "carried on")
must_fail(no_such_case STATUS 1 PRINTS "no test case ran")
must_fail(hang TIMEOUT 2 STATUS 124 PRINTS "spinning" "timed out after 2 s")

if(STRATA_BOARD STREQUAL "host")
    must_fail(trap STATUS 1 PRINTS "AddressSanitizer: (ILL|TRAP) .*pc 0x")
    must_fail(bad_address STATUS 1 PRINTS "AddressSanitizer: SEGV .*pc 0x")
    must_fail(stack_overflow STATUS 1 PRINTS "AddressSanitizer: stack-overflow")
    must_fail(undefined_behaviour STATUS 1 PRINTS "signed integer overflow" NEVER_PRINTS "SUCCESS")

    function(must_reject case reason)
        set(support "${PROJECT_SOURCE_DIR}/tests/support")
        add_test(NAME harness_rejects.${case} COMMAND "${support}/expect" --status=1
            "--prints=${reason}" "${support}/expect-compile-error"
            "${CMAKE_CURRENT_SOURCE_DIR}/misjudged_errors.cpp" ${case}
            "${CMAKE_CXX_COMPILER}" -fsyntax-only)
    endfunction()
    must_reject(CASE_COMPILES "compiles, but should fail")
    must_reject(CASE_SECOND_ERROR "the first error does not say")
    must_reject(CASE_NO_SENTENCE "no '// error: sentence' follows")
else()
    must_fail(trap STATUS 70 PRINTS "CPU fault: (hard fault|usage fault|breakpoint or trap) at pc 0x")
    must_fail(bad_address STATUS 70 PRINTS "CPU fault: (hard|memory protection|store access) fault at pc 0x")
    must_fail(stack_overflow STATUS 70 PRINTS "CPU fault: stack overflow")
    must_fail(sweep_left_masked STATUS 1 PRINTS "sweep: the interrupt never came")
    must_fail(sweep_changing_path STATUS 1 PRINTS "sweep: missed an end")

    strata_image(harness_exit_code FREESTANDING SOURCES freestanding.cpp DEFINES SUCCESS=42)
    strata_run_test(harness_exit_code IMAGE harness_exit_code STATUS 42)
endif()
