strata_test(core_stress SOURCES stress_test.cpp ON rv64 CORES 4)
strata_test(core_heaps SOURCES heaps_test.cpp ON host)
strata_sweep_test(core_sweep SOURCES sweep_test.cpp ON cortex-m3)
strata_compile_fail_test(wrong_stacks.cpp)
