strata_run_test(microkernel IMAGE microkernel CORES 4 TIMEOUT 120
    PRINTS "clock: took 20 ticks" "hoarder: stopped at its limit, with 1[0-9][0-9] blocks"
           "victim: killed while it held 1[0-9][0-9][0-9][0-9][0-9] bytes" "heir: read 5 letters"
           "consumers: read 120 letters" "scheduler: [1-9][0-9]* preemptions" "pages free, 0 bytes charged")
