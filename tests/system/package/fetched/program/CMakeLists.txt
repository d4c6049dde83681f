add_executable(firmware ../../common/main.c)
set_property(TARGET firmware PROPERTY RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")
target_compile_options(firmware PRIVATE ${flags})
target_link_options(firmware PRIVATE ${flags})
target_link_libraries(firmware PRIVATE driver)
target_compile_definitions(firmware PRIVATE WITH_KERNEL)

include(../../common/picolibc.cmake)
boot_with_picolibc(firmware 0 0x20000000 1M)
