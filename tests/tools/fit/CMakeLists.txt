# Tests of tools/strata-fit. Those that replay run with the board whose code they replay.

if(STRATA_BOARD STREQUAL "host")
    strata_python_test(fit.capture capture_test.py)
    strata_python_test(fit.history history_test.py)
elseif(STRATA_BOARD STREQUAL "cortex-m3" OR STRATA_FULL_TESTS)
    strata_python_test(fit.plain plain_test.py)
endif()
if(STRATA_BOARD STREQUAL "cortex-m3" AND STRATA_ACCOUNTING)
    strata_python_test(fit.device device_test.py
        "GATEWAY=${PROJECT_BINARY_DIR}/examples/gateway/gateway")
endif()
