# test_main: the main() of every test, compiled once. It is doctest's wherever doctest fits.

if(STRATA_BOARD MATCHES "^(host|cortex-m3)$")
    # The header's own folder, as a cross compiler must not see the rest of /usr/include.
    find_path(DOCTEST_DIR doctest.h PATHS /usr/include /usr/local/include PATH_SUFFIXES doctest
        REQUIRED)
    add_library(test_main OBJECT doctest_main.cpp)
    target_include_directories(test_main SYSTEM PUBLIC "${DOCTEST_DIR}")
    target_compile_definitions(test_main PUBLIC TEST_WITH_DOCTEST)
    # Optimising doctest itself would double the time of a small build.
    set_source_files_properties(doctest_main.cpp PROPERTIES COMPILE_OPTIONS "-O0;-g0;-Wno-psabi")
    if(CMAKE_CROSSCOMPILING)
        # A target, so that it comes before picolibc on the link line.
        add_library(cxx_library INTERFACE IMPORTED GLOBAL)
        set_target_properties(cxx_library PROPERTIES
            IMPORTED_LIBNAME stdc++ INTERFACE_LINK_LIBRARIES picolibc)
        target_link_libraries(test_main PUBLIC cxx_library)
    endif()
else()
    add_library(test_main OBJECT small_main.cpp)
endif()

if(CMAKE_CROSSCOMPILING)
    target_sources(test_main PRIVATE sweep.cpp)
endif()

target_include_directories(test_main PUBLIC "${PROJECT_SOURCE_DIR}/tests")
target_compile_options(test_main PRIVATE ${strata_warnings} -fno-lto)
target_link_libraries(test_main PUBLIC board)

strata_add_test_folders()
