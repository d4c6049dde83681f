if(STRATA_BOARD STREQUAL "host")
    set(here "${CMAKE_CURRENT_SOURCE_DIR}")
    add_test(NAME docs.snippets COMMAND "${here}/check-snippets" "${PROJECT_SOURCE_DIR}")
    add_test(NAME docs.guarantees COMMAND "${here}/check-guarantees"
        "${PROJECT_SOURCE_DIR}/docs/guarantees.md" "${PROJECT_SOURCE_DIR}/tests")

    add_test(NAME docs.stale_snippets COMMAND "${here}/check-snippets" "${here}" "${here}/stale.md")
    set_property(TEST docs.stale_snippets PROPERTY PASS_REGULAR_EXPRESSION
        ":9: [^\n]* at: fourth\n.*:15: there is no file.*:20: no code block.*4 blocks checked, 3 wrong")
    add_test(NAME docs.stale_snippets_fail
        COMMAND "${here}/check-snippets" "${here}" "${here}/stale.md")
    set_property(TEST docs.stale_snippets_fail PROPERTY WILL_FAIL TRUE)
endif()
