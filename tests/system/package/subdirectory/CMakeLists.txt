# All C, with warnings that C++ lacks. Both a static library and the program link strata::libc.
cmake_minimum_required(VERSION 3.21)
project(firmware C ASM)

set(CMAKE_C_STANDARD 99)
set(CMAKE_C_EXTENSIONS OFF)
add_compile_options(-Os -Wall -Wextra -pedantic-errors -Werror
    -Wstrict-prototypes -Wold-style-definition -Werror=implicit-function-declaration)

add_executable(firmware ../common/main.c)
add_subdirectory(strata)
target_link_libraries(firmware PRIVATE strata::libc)

add_library(driver STATIC ../common/driver.c)
target_link_libraries(driver PUBLIC strata::libc strata::strata)
target_link_libraries(firmware PRIVATE driver)

include(../common/picolibc.cmake)
boot_with_picolibc(firmware 0x80000000 0x80100000 1M)
