# Tests of the HTML report of tools/strata-fit, in headless Chromium.
if(NOT STRATA_BOARD STREQUAL "host")
    return()
endif()

strata_python_test(fit_page.refusals refusals_test.py)
strata_python_test(fit_page.page page_test.py)
if(STRATA_FULL_TESTS)
    strata_python_test(fit_page.scale scale_test.py)
    set_property(TEST fit_page.scale PROPERTY LABELS full)
endif()
