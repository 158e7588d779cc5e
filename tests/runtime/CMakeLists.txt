fusm_test(runtime_faults SOURCES faults.c LIBRARIES fusm_systems)
