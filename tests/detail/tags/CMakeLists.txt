strata_test(doublings SOURCES doublings_test.cpp ON host)
