# A project that links each of Strata's targets. cmake_test.py says where Strata comes from.
cmake_minimum_required(VERSION 3.21)
project(firmware C CXX)

if(WITH_OPTIONS)
    set(STRATA_ACCOUNTING OFF)
    set(STRATA_INTERRUPT_LOCK "strata::BasepriLock<0x40>")
    set(STRATA_TRACE_BYTES 1024)
    set(STRATA_TRACE_LOCK strata::SpinLock)
endif()

if(STRATA_COPY)
    add_subdirectory("${STRATA_COPY}" strata)
else()
    find_package(strata 0.1 REQUIRED)
endif()

add_executable(own_heap own_heap.cpp)
target_link_libraries(own_heap PRIVATE strata::strata strata::libc)

add_executable(libc_owner libc_owner.cpp)
target_link_libraries(libc_owner PRIVATE strata::strata strata::libc)

add_library(freertos_kernel STATIC IMPORTED GLOBAL)
set_target_properties(freertos_kernel PROPERTIES IMPORTED_LOCATION "$ENV{FREERTOS_LIBRARY}"
    INTERFACE_INCLUDE_DIRECTORIES "$ENV{FREERTOS_INCLUDE}")
target_compile_definitions(freertos_kernel INTERFACE configTOTAL_HEAP_SIZE=8192
    configAPPLICATION_ALLOCATED_HEAP=1 configUSE_MALLOC_FAILED_HOOK=1
    configHEAP_CLEAR_MEMORY_ON_FREE=1 INCLUDE_xTaskGetSchedulerState=1
    configNUM_THREAD_LOCAL_STORAGE_POINTERS=2)

add_executable(freertos_heap freertos_heap.c)
target_compile_definitions(freertos_heap PRIVATE configSTRATA_OWNER_SLOT=0)
target_link_libraries(freertos_heap PRIVATE strata::freertos strata::c freertos_kernel)

add_executable(freertos_regions freertos_regions.c)
target_compile_definitions(freertos_regions PRIVATE configSTRATA_HEAP_5=1
    configENABLE_HEAP_PROTECTOR=1)
target_compile_options(freertos_regions PRIVATE -include "${PROJECT_SOURCE_DIR}/trace_macros.h")
target_link_libraries(freertos_regions PRIVATE strata::freertos freertos_kernel)
