add_library(service_testing STATIC heir.c log_writer.c storm.c)
target_link_libraries(service_testing PUBLIC cluster_testing)
fusm_strict(service_testing)

foreach(name logs chaos standby)
    fusm_test(service_${name} SOURCES ${name}.c LIBRARIES service_testing)
endforeach()
