add_library(monitor_testing STATIC naive.c ../scan/harness.c random_case.c)
target_link_libraries(monitor_testing PUBLIC fusm_testing fusm_cli)
fusm_strict(monitor_testing)
add_dependencies(monitor_testing fusm)

foreach(name commands faults properties times)
    fusm_test(monitor_${name} SOURCES ${name}.c LIBRARIES monitor_testing)
endforeach()
target_link_libraries(test_monitor_properties PRIVATE cluster_testing)
