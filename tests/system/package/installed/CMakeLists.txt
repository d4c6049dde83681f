# All C++. It is built for Cortex-M3, RV32 and the host.
cmake_minimum_required(VERSION 3.21)
project(firmware CXX)

add_executable(firmware main.cpp)
find_package(strata 0.1 REQUIRED)
target_link_libraries(firmware PRIVATE strata::strata)
target_compile_options(firmware PRIVATE -Wall -Wextra -Werror)

include(../common/picolibc.cmake)
if(CMAKE_SYSTEM_PROCESSOR STREQUAL "riscv32")
    boot_with_picolibc(firmware 0x80000000 0x80400000 1M)
elseif(CMAKE_CROSSCOMPILING)
    set(flags -mcpu=cortex-m3 -mthumb --specs=picolibc.specs)
    target_compile_options(firmware PRIVATE ${flags} -fno-exceptions -fno-rtti)
    target_link_options(firmware PRIVATE ${flags})
    target_link_libraries(firmware PRIVATE strata::libc)
    boot_with_picolibc(firmware 0 0x20000000 1M)
endif()

# A release serves a project that asks for an earlier one, and no project that asks for a later.
find_package(strata 0.0.1 REQUIRED)
find_package(strata 99 QUIET)
if(strata_FOUND)
    message(FATAL_ERROR "Strata claims to be version 99")
endif()
