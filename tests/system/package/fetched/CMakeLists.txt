# All C, with LTO and with flags on each target. Only static libraries link Strata, privately and
# under a condition; the program is in another folder.
cmake_minimum_required(VERSION 3.21)
project(firmware C)

include(FetchContent)
FetchContent_Declare(strata GIT_REPOSITORY "${STRATA_URL}" GIT_TAG main)
FetchContent_MakeAvailable(strata)

set(flags -mcpu=cortex-m3 -mthumb --specs=picolibc.specs -O2 -flto)

# Laid out as the kernel's own CMake project is.
add_library(freertos_config INTERFACE)
target_include_directories(freertos_config INTERFACE ../common/freertos/kernel)
target_compile_definitions(freertos_config INTERFACE configTOTAL_HEAP_SIZE=1024)
add_library(freertos_kernel STATIC ../common/kernel.c)
target_compile_options(freertos_kernel PRIVATE ${flags})
target_link_libraries(freertos_kernel PUBLIC freertos_config PRIVATE strata::freertos)

add_library(driver STATIC ../common/driver.c)
target_compile_options(driver PRIVATE ${flags})
target_link_libraries(driver PRIVATE
    "$<$<PLATFORM_ID:Generic>:strata::libc;freertos_kernel>" $<$<PLATFORM_ID:Linux>:strata::c>)

add_subdirectory(program)
