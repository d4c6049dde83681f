strata_add_test_folders()
