# board: rv64
# cores: 4

if(NOT STRATA_ACCOUNTING)
    message(STATUS "Leaving out the microkernel, whose limits need STRATA_ACCOUNTING")
    return()
endif()

strata_image(microkernel FREESTANDING
    SOURCES address_space.cpp calls.cpp main.cpp memory.cpp programs.cpp scheduler.cpp)

if(STRATA_TESTS)
    add_subdirectory("${PROJECT_SOURCE_DIR}/tests/system/examples/microkernel" tests)
endif()
