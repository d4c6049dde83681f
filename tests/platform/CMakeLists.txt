strata_test(arenas SOURCES arena_test.cpp)
strata_test(host_heaps SOURCES host_heaps_test.cpp ON host)
strata_test(pages SOURCES page_allocator_test.cpp ON host cortex-m3)
strata_freestanding_image(pages_freestanding SOURCES pages_freestanding.cpp ON cortex-m0)
strata_compile_fail_test(wrong_pages.cpp)

strata_test(locks SOURCES lock_test.cpp ON cortex-m0 cortex-m3 rv32 rv64)
strata_test(host_lock SOURCES host_lock_test.cpp ON host)
strata_test(spin_lock SOURCES spin_lock_test.cpp ON rv32 rv64 CORES 4)

# The one configuration point, set for a whole program.
strata_test(basepri_program SOURCES configured_lock_test.cpp ON cortex-m3
    DEFINES "STRATA_INTERRUPT_LOCK=strata::BasepriLock<0x40>")
strata_test(supervisor_program SOURCES configured_lock_test.cpp ON rv32 rv64
    DEFINES STRATA_INTERRUPT_LOCK=strata::SupervisorLock)

strata_add_test_folders()
