add_library(cluster_testing STATIC chaos.c harness.c servers.c simulation.c)
target_link_libraries(cluster_testing PUBLIC fusm_testing fusm_cli)
fusm_strict(cluster_testing)
add_dependencies(cluster_testing fusm)

foreach(name messages protocol dealing local nats nats_limits nats_outage)
    fusm_test(cluster_${name} SOURCES ${name}.c LIBRARIES cluster_testing)
endforeach()
