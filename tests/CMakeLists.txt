find_package(PkgConfig REQUIRED)
pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)

# fusm_test(name SOURCES file... LIBRARIES library...): one cmocka program, run by CTest.
function(fusm_test name)
    cmake_parse_arguments(arg "" "" "SOURCES;LIBRARIES" ${ARGN})
    add_executable(test_${name} ${arg_SOURCES})
    target_link_libraries(test_${name} PRIVATE fusm_testing ${arg_LIBRARIES})
    fusm_strict(test_${name})
    add_test(NAME ${name} COMMAND test_${name})
    set_tests_properties(${name} PROPERTIES TIMEOUT 600
        ENVIRONMENT "FUSM_SHARED_DIR=${FUSM_SHARED_DIR}")
endfunction()

fusm_add_subfolders()
