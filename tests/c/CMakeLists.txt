strata_without_sanitizer_hooks()

strata_is_on(wanted host cortex-m0 rv32)
if(NOT wanted AND NOT STRATA_FULL_TESTS)
    return()
endif()

# Compiled once for the tests here and lwIP's. tests/system/package links strata::c itself.
file(GLOB sources CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/src/c/*.cpp")
add_library(c_objects OBJECT ${sources})
target_include_directories(c_objects PUBLIC "${PROJECT_SOURCE_DIR}/include")
target_compile_options(c_objects PUBLIC ${strata_warnings}
    "$<$<COMPILE_LANGUAGE:CXX>:-fno-exceptions;-fno-rtti>")
target_link_libraries(c_objects PUBLIC $<TARGET_NAME_IF_EXISTS:board_freestanding>)

# Linked by the C compiler, so with no C++ runtime; on a board, with no C library either.
function(c_program name)
    add_executable(${name} ${ARGN})
    set_target_properties(${name} PROPERTIES C_STANDARD 99 C_EXTENSIONS OFF LINKER_LANGUAGE C)
    target_link_libraries(${name} PRIVATE c_objects)
    strata_run_test(${name} IMAGE ${name})
endfunction()

set(CMAKE_CXX_IMPLICIT_LINK_LIBRARIES "")
c_program(c_interface main.c owners.c pools.c obstacks.c reaps.c manual.c board.cpp)
strata_sweep_test(c_sweep ON cortex-m0 SOURCES sweep_test.cpp $<TARGET_OBJECTS:c_objects>)

if(STRATA_BOARD STREQUAL "cortex-m0")
    c_program(c_heap_only heap_only.c)
    add_test(NAME c_heap_only.links_nothing_else COMMAND "${PROJECT_SOURCE_DIR}/tests/support/expect"
        --prints=main "--never-prints=[Oo]wner|[Pp]ool|[Pp]acket|[Oo]bstack|[Rr]eap|[Ww]alk|describe"
        "${CMAKE_NM}" $<TARGET_FILE:c_heap_only>)
endif()
