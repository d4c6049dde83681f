strata_run_test(restart IMAGE restart
    PRINTS "life 3: out of memory with [1-9][0-9][0-9] blocks in 6[01][0-9][0-9] bytes"
           "cleared in [0-9] steps. radio holds 0 bytes" "the heap is as it was")
