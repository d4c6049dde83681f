# Tests of bench/run. Those that boot an image run with the board whose code they measure.

if(STRATA_BOARD STREQUAL "host")
    strata_python_test(bench.refusals refusals_test.py)
    strata_python_test(bench.chart chart_test.py)
elseif(NOT STRATA_BOARD STREQUAL "rv64")
    if(STRATA_FULL_TESTS OR STRATA_BOARD STREQUAL "cortex-m3")
        strata_python_test(bench.figures figures_test.py)
    endif()
    strata_python_test(bench.published published_test.py)
endif()
if(STRATA_BOARD STREQUAL "cortex-m3")
    strata_python_test(bench.studies studies_test.py)
endif()
