# Added by examples/gateway, as these tests need its targets.

set(scripts "${CMAKE_CURRENT_SOURCE_DIR}/scripts")
set(ends_at_zero "^firmware +0 " "^ +net +0 " "^ +script +0 " "^ +runaway +0 ")
set(all_traffic "^sent 144, handled 128 \\(128 intact\\), dropped 16, rejected 0$")

strata_run_test(gateway.demo IMAGE gateway
    PRINTS ${all_traffic} ${ends_at_zero} "^128 readings, highest"
        "^sent 24, handled 8, dropped 16" "^runaway.js:5: Error: alloc failed"
        "\"runaway\" refused .* limit" "^All checks passed")

add_test(NAME gateway.no_libc_heap COMMAND "${PROJECT_SOURCE_DIR}/tests/support/expect"
    "--prints= duk_create_heap$" "--never-prints= _*(malloc|calloc|realloc|free|sbrk)(_r)?$"
    "${CMAKE_NM}" $<TARGET_FILE:gateway>)

get_target_property(sources gateway SOURCES)
get_target_property(folder gateway SOURCE_DIR)
list(TRANSFORM sources PREPEND "${folder}/" REGEX "^[^/]+$")
strata_image(gateway_faulty_wire SOURCES ${sources} faulty_wire.cpp) # and with no trace
target_include_directories(gateway_faulty_wire PRIVATE $<TARGET_PROPERTY:gateway,INCLUDE_DIRECTORIES>)
target_link_libraries(gateway_faulty_wire PRIVATE duktape)
set_source_files_properties("${driver_dir}/lan9118.cpp"
    PROPERTIES COMPILE_DEFINITIONS send=send_faithfully)
strata_run_test(gateway.faulty_wire IMAGE gateway_faulty_wire STATUS 1
    PRINTS "^FAILED: sent = handled" "^FAILED: payloads arrive intact" ${ends_at_zero})

# Scripts that are refused before any traffic.
function(refuses name path)
    strata_run_test(gateway.${name} IMAGE gateway ARGS ${path} STATUS 2
        PRINTS ${ARGN} NEVER_PRINTS "^sent ")
endfunction()

# The first outgrows the limit as text, the second only once it is compiled.
string(REPEAT "// Thirty-two bytes of comment.\n" 10000 text)
file(CONFIGURE OUTPUT long_text.js CONTENT "${text}")
string(REPEAT "list.push(function () {});\n" 3000 text)
file(CONFIGURE OUTPUT long_code.js CONTENT "${text}")

refuses(missing "${scripts}/missing.js" "missing.js: cannot open it: No such file")
refuses(directory "${scripts}" "scripts: is a directory")
refuses(two_scripts "a.js;b.js" "too many arguments" "^Usage: ")
refuses(long_text "${CMAKE_CURRENT_BINARY_DIR}/long_text.js" "long_text.js: too large for the limit")
refuses(long_code "${CMAKE_CURRENT_BINARY_DIR}/long_code.js" "out of memory: \"script\" refused")

function(refuses_script name)
    refuses(${name} "${scripts}/${name}.js" ${ARGN})
endfunction()

refuses_script(empty "empty.js: is empty")
refuses_script(utf16 "utf16.js: .*UTF-16.*save it as UTF-8")
refuses_script(latin1 "latin1.js:2: byte 0xb0 is not UTF-8")
refuses_script(syntax_error "syntax_error.js:3: SyntaxError" "ES5")
refuses_script(syntax_error_crlf "syntax_error_crlf.js:3: SyntaxError")
refuses_script(throws_at_top "throws_at_top.js:2: Error: not configured")
refuses_script(no_handler "no_handler.js: no handler")
refuses_script(loops_at_top "loops_at_top.js:1: out of time")
refuses_script(leaks_at_top "out of memory: \"script\" refused")

# Scripts that load. Whatever they do then, every frame is accounted for and all memory returns.
function(runs_script name status)
    strata_run_test(gateway.${name} IMAGE gateway ARGS "${scripts}/${name}.js" STATUS ${status}
        PRINTS ${all_traffic} ${ends_at_zero} ${ARGN})
endfunction()

runs_script(echo 0 "^serial 0 20 °C 🌡$")
runs_script(bom_crlf 0 "^serial 0 20 °C 🌡$")
runs_script(scribbles 0)
runs_script(survives_its_limit 0 "^caught Error: alloc failed")
runs_script(recurses_natively 0 "^callback RangeError" "^match RangeError" "^7 of 7 stopped")
runs_script(loops_in_finalizer 0 "^finalizer$")
runs_script(throws_sometimes 3 "sometimes.js:3: TypeError: frame 50" "got 128 frames, and failed on 2")
runs_script(throws_unprintable 3 "error that cannot be shown")
runs_script(leaks 3 "out of memory: \"script\" refused" "leaks.js: unloaded"
    NEVER_PRINTS "out of time|DoubleError")
runs_script(leaks_and_catches 3 "out of memory: \"script\" refused" "catches.js: unloaded")
runs_script(retries_forever 3 "out of memory: \"script\" refused" "forever.js:[0-9]: out of time")
runs_script(recurses 3 "recurses.js:2: RangeError: callstack limit")
runs_script(loops 3 "loops.js:2: out of time" "loops.js: unloaded")
runs_script(backtracks 3 "backtracks.js:2: out of time")

strata_run_test(gateway.loops_in_built_in IMAGE gateway ARGS "${scripts}/loops_in_built_in.js"
    STATUS 3 PRINTS "loops_in_built_in.js: stuck in a built-in")
strata_run_test(gateway.help IMAGE gateway ARGS --help PRINTS "^Usage: " NEVER_PRINTS "^sent ")
