strata_run_test(tenants IMAGE tenants TIMEOUT 120
    PRINTS "lua +hoards without end +not enough memory" "sqlite +inserts without end +out of memory"
           "checks its integrity +ok" "lua +0 +13[01][0-9]{3} +131072" "sqlite +0 +52[0-4][0-9]{3} +524288")
