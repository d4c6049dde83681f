if(STRATA_BOARD STREQUAL "host")
    strata_python_test(layout layout_test.py)
endif()
