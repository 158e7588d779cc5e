# The runtime's tests use these too.
add_library(fusm_systems STATIC system.c brute.c)
target_link_libraries(fusm_systems PUBLIC fusm_testing fusm_fusion fusm_runtime)
target_include_directories(fusm_systems PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
fusm_strict(fusm_systems)

fusm_test(fusion_cases SOURCES cases.c LIBRARIES fusm_systems)
fusm_test(fusion_properties SOURCES properties.c LIBRARIES fusm_systems)
