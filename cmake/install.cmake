# The package holds only source, so one installation serves the host and every cross compiler.

include(CMakePackageConfigHelpers)

set(include_dir include)
set(source_dir share/strata/src)
set(package_dir share/cmake/strata)

configure_package_config_file(cmake/strata-config.cmake.in strata-config.cmake
    INSTALL_DESTINATION ${package_dir} PATH_VARS include_dir source_dir)
# What is public stays, so any later release serves a project that asks for an earlier one.
write_basic_package_version_file(strata-config-version.cmake
    COMPATIBILITY AnyNewerVersion ARCH_INDEPENDENT)

# A package has platform/ inside its include folder, which is then complete by itself. The files
# that forward to platform/ by a relative path are therefore written anew.
function(install_sources folder destination)
    file(GLOB_RECURSE files CONFIGURE_DEPENDS RELATIVE "${PROJECT_SOURCE_DIR}/${folder}"
        ${folder}/*.h ${folder}/*.hpp ${folder}/*.cpp)
    foreach(file IN LISTS files)
        set(source "${PROJECT_SOURCE_DIR}/${folder}/${file}")
        file(READ "${source}" text LIMIT 200)
        if(text MATCHES "^#include \"[./]+(platform/[^\"]+)\"")
            set(target "strata/${CMAKE_MATCH_1}")
            set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${source}")
            if(file STREQUAL target)
                continue() # The file itself takes the forwarder's place.
            endif()
            set(source "${PROJECT_BINARY_DIR}/forwarders/${folder}/${file}")
            file(CONFIGURE OUTPUT "${source}" CONTENT "#include <${target}>\n")
        endif()
        cmake_path(GET file PARENT_PATH subfolder)
        install(FILES "${source}" DESTINATION "${destination}/${subfolder}")
    endforeach()
endfunction()

install_sources(include ${include_dir})
install_sources(platform ${include_dir}/strata/platform)
install_sources(src ${source_dir})
install(FILES
    cmake/strata_library.cmake
    cmake/strata_programs.cmake
    "${PROJECT_BINARY_DIR}/strata-config.cmake"
    "${PROJECT_BINARY_DIR}/strata-config-version.cmake"
    DESTINATION ${package_dir})

set(CPACK_GENERATOR TGZ)
set(CPACK_PACKAGE_FILE_NAME strata-${PROJECT_VERSION})
include(CPack)
