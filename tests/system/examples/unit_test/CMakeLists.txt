strata_run_test(unit_test.mended IMAGE unit_test PRINTS "3 passed . 0 failed . 1 skipped")
strata_run_test(unit_test.finds_the_leak IMAGE unit_test ARGS --no-skip STATUS 1
    PRINTS "the body leaks 1 block when request 3 of 3 fails" "3 passed . 1 failed")
