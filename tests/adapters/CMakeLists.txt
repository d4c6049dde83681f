# The host has exceptions and RTTI; the Cortex-M3 has libstdc++, and neither.
strata_test(cpp_adapters SOURCES standard_library_test.cpp ON host cortex-m3)
strata_compile_fail_test(wrong_adapters.cpp)

strata_add_test_folders()
