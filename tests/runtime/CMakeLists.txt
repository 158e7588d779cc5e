fusm_test(runtime_faults SOURCES faults.c LIBRARIES fusm_systems)
fusm_test(runtime_stored SOURCES stored.c LIBRARIES fusm_systems)
