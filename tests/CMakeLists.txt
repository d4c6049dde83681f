include("${PROJECT_SOURCE_DIR}/cmake/tests.cmake")

strata_add_test_folders()

# released/ is never edited, so it knows nothing of this build. Each test there names its board.
file(GLOB released CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" released/*/*_test.py)
foreach(file IN LISTS released)
    file(STRINGS "${file}" board REGEX "^# board: ")
    string(REPLACE "# board: " "" board "${board}")
    strata_is_on(wanted ${board})
    if(wanted)
        string(REGEX REPLACE "^released/(.*)/(.*)_test.py$" "released.\\1.\\2" name "${file}")
        strata_python_test(${name} ${file} "STRATA=${PROJECT_SOURCE_DIR}"
            "FREERTOS_INCLUDE=${CMAKE_CURRENT_SOURCE_DIR}/platform/freertos/kernel"
            "FREERTOS_LIBRARY=${CMAKE_CURRENT_BINARY_DIR}/platform/freertos/libkernel_archive.a")
    endif()
endforeach()

# A search and replace across the repository must not change them unnoticed.
file(GLOB lists CONFIGURE_DEPENDS released/*/SHA256SUMS)
if(STRATA_BOARD STREQUAL "host")
    foreach(list IN LISTS lists)
        cmake_path(GET list PARENT_PATH folder)
        cmake_path(GET folder FILENAME release)
        add_test(NAME released.${release}.unedited COMMAND sha256sum --check --quiet SHA256SUMS
            WORKING_DIRECTORY "${folder}")
    endforeach()
endif()
