# board: cortex-m0

if(NOT STRATA_ACCOUNTING)
    message(STATUS "Leaving out the restart example, whose limit needs STRATA_ACCOUNTING")
    return()
endif()

strata_image(restart SOURCES main.cpp)

if(STRATA_TESTS)
    add_subdirectory("${PROJECT_SOURCE_DIR}/tests/system/examples/restart" tests)
endif()
