# board: host
# packages: doctest-dev

find_path(DOCTEST_DIR doctest.h PATH_SUFFIXES doctest REQUIRED)
strata_image(unit_test SOURCES main.cpp session.cpp session_test.cpp)
target_include_directories(unit_test SYSTEM PRIVATE "${DOCTEST_DIR}")
# doctest's own code needs no sanitiser, and takes twice as long to compile with one.
set_source_files_properties(main.cpp PROPERTIES COMPILE_OPTIONS "-fno-sanitize=all;-g0")

if(STRATA_TESTS)
    add_subdirectory("${PROJECT_SOURCE_DIR}/tests/system/examples/unit_test" tests)
endif()
