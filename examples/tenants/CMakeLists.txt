# board: cortex-m3
# packages: librust-lua52-sys-dev

find_path(LUA_SOURCE_DIR lapi.c NO_CMAKE_FIND_ROOT_PATH
    PATHS /usr/share/cargo/registry/lua52-sys-0.1.2/lua/src)
find_path(SQLITE_SOURCE_DIR sqlite3.c NO_CMAKE_FIND_ROOT_PATH PATHS "${STRATA_SOURCES}/sqlite3")
if(NOT STRATA_ACCOUNTING OR NOT LUA_SOURCE_DIR OR NOT SQLITE_SOURCE_DIR)
    message(STATUS "Leaving out the tenants, which need STRATA_ACCOUNTING and both sources")
    return()
endif()

enable_language(C)

# Without the stand-alone programs, and the libraries that need an operating system.
file(GLOB lua_sources "${LUA_SOURCE_DIR}/l*.c")
list(FILTER lua_sources EXCLUDE REGEX "/(lua|luac|linit|liolib|loslib|loadlib)\\.c$")
add_library(lua STATIC ${lua_sources})
target_include_directories(lua SYSTEM PUBLIC "${LUA_SOURCE_DIR}")

add_library(sqlite STATIC "${SQLITE_SOURCE_DIR}/sqlite3.c")
target_include_directories(sqlite SYSTEM PUBLIC "${SQLITE_SOURCE_DIR}")
target_compile_definitions(sqlite PRIVATE
    SQLITE_OS_OTHER=1 SQLITE_THREADSAFE=0 SQLITE_TEMP_STORE=3 SQLITE_OMIT_WAL SQLITE_OMIT_JSON
    SQLITE_OMIT_LOAD_EXTENSION SQLITE_OMIT_DATETIME_FUNCS)

foreach(tenant lua sqlite)
    target_link_libraries(${tenant} PUBLIC m picolibc)
    # Optimising them would be most of the build's time.
    target_compile_options(${tenant} PRIVATE -O0 -g0 -fno-lto -w)
endforeach()

strata_image(tenants SOURCES main.cpp database.cpp no_files.cpp script.cpp)
target_link_libraries(tenants PRIVATE strata::libc lua sqlite)

if(STRATA_TESTS)
    add_subdirectory("${PROJECT_SOURCE_DIR}/tests/system/examples/tenants" tests)
endif()
