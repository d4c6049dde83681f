function(add_route_test route)
    strata_is_on(wanted ${ARGN})
    if(wanted)
        add_test(NAME package.${route}
            COMMAND "${CMAKE_CURRENT_SOURCE_DIR}/check" ${route} ${STRATA_BOARD})
    endif()
endfunction()

add_route_test(subdirectory rv32)
add_route_test(fetched cortex-m3)
add_route_test(installed host cortex-m3 rv32)
add_route_test(archive cortex-m0)
add_route_test(make cortex-m3)
