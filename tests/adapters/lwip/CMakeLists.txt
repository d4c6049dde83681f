strata_without_sanitizer_hooks()

if(NOT STRATA_BOARD STREQUAL "host")
    return()
endif()

# These headers are compiled alone too. That shows that they stand by themselves, and gives
# clang-tidy their flags.
set(c_header "${PROJECT_SOURCE_DIR}/include/strata/c/lwip.h")
set(cpp_header "${PROJECT_SOURCE_DIR}/include/strata/adapters/lwip.hpp")
set_source_files_properties("${c_header}" driver.h PROPERTIES LANGUAGE C)
set_source_files_properties("${cpp_header}" PROPERTIES LANGUAGE CXX COMPILE_OPTIONS -w)

strata_test(lwip_adapter
    SOURCES lwip_test.cpp driver.c driver.h "${c_header}" "${cpp_header}"
            $<TARGET_OBJECTS:c_objects>)
target_include_directories(lwip_adapter SYSTEM PRIVATE /usr/include/lwip)
target_link_libraries(lwip_adapter PRIVATE lwip)
