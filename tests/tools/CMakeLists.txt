if(STRATA_BOARD STREQUAL "host")
    strata_python_test(tools.progress progress_test.py)
elseif(STRATA_BOARD STREQUAL "cortex-m3")
    strata_python_test(tools.installable installable_test.py)
endif()

strata_add_test_folders()
