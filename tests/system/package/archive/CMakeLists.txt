# All C, with flags that are added once the package has been found.
cmake_minimum_required(VERSION 3.21)
project(firmware C)

find_package(strata REQUIRED)

set(flags -mcpu=cortex-m0 -mthumb --specs=picolibc.specs)
add_compile_options(${flags} -std=c99 -Wall -Wextra -Wpedantic -Werror)
add_link_options(${flags})

add_executable(firmware main.c ../common/kernel.c)
target_link_libraries(firmware PRIVATE strata::c strata::freertos)
target_include_directories(firmware PRIVATE ../common/freertos/kernel)
target_compile_definitions(firmware PRIVATE configTOTAL_HEAP_SIZE=1024)

include(../common/picolibc.cmake)
boot_with_picolibc(firmware 0 0x20000000 16K)
