# The runtime's tests use these too.
add_library(fusm_systems STATIC system.c brute.c counting.c)
target_link_libraries(fusm_systems PUBLIC fusm_testing fusm_fusion fusm_runtime)
target_include_directories(fusm_systems PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
fusm_strict(fusm_systems)

fusm_test(fusion_cases SOURCES cases.c LIBRARIES fusm_systems)
fusm_test(fusion_properties SOURCES properties.c LIBRARIES fusm_systems)
fusm_test(fusion_codes SOURCES codes.c LIBRARIES fusm_systems)
fusm_test(fusion_mcnc SOURCES mcnc.c LIBRARIES fusm_systems fusm_frontend)

pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET jansson)
fusm_test(fusion_plan SOURCES plan.c LIBRARIES PkgConfig::JANSSON)
fusm_test(fusion_dot SOURCES dot.c)
add_dependencies(test_fusion_plan fusm)
add_dependencies(test_fusion_dot fusm)
