# What `cmake --install` and `cpack` deliver. No installed file holds the prefix, so an install can
# be moved.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME fusm)
set(config_folder ${CMAKE_INSTALL_LIBDIR}/cmake/fusm)

function(install_pkg_config pc_name pc_library)
    file(RELATIVE_PATH prefix_from_pc ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_PREFIX})
    file(RELATIVE_PATH include_from_prefix ${CMAKE_INSTALL_PREFIX} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
    file(RELATIVE_PATH lib_from_prefix ${CMAKE_INSTALL_PREFIX} ${CMAKE_INSTALL_FULL_LIBDIR})
    file(RELATIVE_PATH data_from_prefix ${CMAKE_INSTALL_PREFIX} ${CMAKE_INSTALL_FULL_DATADIR})
    string(REGEX REPLACE "/$" "" prefix_from_pc "${prefix_from_pc}")
    if(FUSM_SANITIZE)
        string(APPEND pc_library " -fsanitize=address,undefined")
    endif()
    configure_file(cmake/fusm.pc.in ${pc_name}.pc @ONLY)
    install(FILES ${PROJECT_BINARY_DIR}/${pc_name}.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
endfunction()

install(FILES runtime/fusm.h TYPE INCLUDE)
# For firmware, which compiles the runtime with its own flags.
install(DIRECTORY runtime DESTINATION ${CMAKE_INSTALL_DATADIR}/fusm FILES_MATCHING PATTERN *.[ch])
install(TARGETS fusm_runtime EXPORT fusm INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install_pkg_config(fusm -l:libfusm.a)
if(TARGET fusm_runtime_shared)
    install(TARGETS fusm_runtime_shared EXPORT fusm INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
    install_pkg_config(fusm-shared -lfusm)
endif()

write_basic_package_version_file(fusmConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(EXPORT fusm NAMESPACE fusm:: FILE fusmTargets.cmake DESTINATION ${config_folder})
install(FILES cmake/fusmConfig.cmake cmake/AddMatcher.cmake
    ${PROJECT_BINARY_DIR}/fusmConfigVersion.cmake DESTINATION ${config_folder})

if(NOT TARGET fusm)
    return()
endif()

set_target_properties(fusm PROPERTIES EXPORT_NAME compiler)
install(TARGETS fusm EXPORT fusm)
install(FILES README.md CONTRIBUTING.md TYPE DOC)
install(DIRECTORY docs examples TYPE DOC PATTERN build EXCLUDE)
install(DIRECTORY examples/systemd/ DESTINATION lib/systemd/system)
install(FILES cmake/completion.bash RENAME fusm
    DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)

add_custom_command(OUTPUT fusm.1
    COMMAND sh ${PROJECT_SOURCE_DIR}/cmake/man-page.sh $<TARGET_FILE:fusm> fusm.1
    DEPENDS fusm cmake/man-page.sh
    VERBATIM)
add_custom_target(fusm_man_page ALL DEPENDS fusm.1)
install(FILES ${PROJECT_BINARY_DIR}/fusm.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)

if(PROJECT_IS_TOP_LEVEL)
    set(CPACK_GENERATOR DEB)
    set(CPACK_STRIP_FILES ON)
    set(CPACK_PACKAGE_CONTACT "The fusm project")
    set(CPACK_PACKAGE_DESCRIPTION
        "fusm compiles regexes and state machines through LLVM, and adds fused backup
machines from which lost or corrupted states are recovered. This package holds
the compiler, and the runtime library that applications link.")
    set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE
        GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
    # Packing by component spares install_manifest.txt, which an install may have left to root.
    set(CPACK_DEB_COMPONENT_INSTALL ON)
    set(CPACK_COMPONENTS_ALL fusm)
    set(CPACK_COMPONENTS_GROUPING ALL_COMPONENTS_IN_ONE)
    set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
    set(CPACK_DEBIAN_PACKAGE_SECTION devel)
    set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
    set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
    set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY ">=")
    set(CPACK_DEBIAN_PACKAGE_SUGGESTS "gcc | c-compiler, cmake, pkgconf, nats-server, graphviz")
    include(CPack)
endif()
