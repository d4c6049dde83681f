# board: cortex-m3
# packages: duktape-dev

if(NOT STRATA_ACCOUNTING)
    message(STATUS "Leaving out the gateway, whose limits need STRATA_ACCOUNTING")
    return()
endif()

enable_language(C)
find_path(DUKTAPE_SOURCE_DIR duktape.c PATHS /usr/share/duktape NO_CMAKE_FIND_ROOT_PATH REQUIRED)

add_library(duktape STATIC duktape/build.c)
target_include_directories(duktape SYSTEM PUBLIC "${DUKTAPE_SOURCE_DIR}")
target_link_libraries(duktape PUBLIC m picolibc)
# Its 100,000 lines are most of the build's time, and these flags keep that short.
target_compile_options(duktape PRIVATE -Og -g0 -fno-lto)

file(READ scripts/readings.js readings_js)
file(READ scripts/runaway.js runaway_js)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS scripts/readings.js scripts/runaway.js)
configure_file(built_in_scripts.hpp.in built_in_scripts.hpp @ONLY)

set(driver_dir "${PROJECT_SOURCE_DIR}/qemu/mps2_an385")
strata_image(gateway SOURCES
    main.cpp demo.cpp gateway.cpp owners.cpp network.cpp recording.cpp traffic.cpp
    script.cpp script_file.cpp script_print.cpp script_steps.cpp supervisor.cpp
    "${driver_dir}/lan9118.cpp"
    DEFINES STRATA_TRACE_BYTES=4096) # Every run records; --record prints it. Remove this to spare the cost.
target_include_directories(gateway PRIVATE "${driver_dir}" "${CMAKE_CURRENT_BINARY_DIR}")
target_link_libraries(gateway PRIVATE duktape)
# Nothing defines the wrappers, so code that would bring in the C library's heap does not link.
target_link_options(gateway PRIVATE LINKER:--wrap=malloc,--wrap=sbrk)

if(STRATA_TESTS)
    add_subdirectory("${PROJECT_SOURCE_DIR}/tests/system/examples/gateway" tests)
endif()
