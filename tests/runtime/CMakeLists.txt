fusm_test(runtime_faults SOURCES faults.c LIBRARIES fusm_systems)
fusm_test(runtime_stored SOURCES stored.c LIBRARIES fusm_systems)
fusm_test(runtime_fixture SOURCES fixture.c LIBRARIES fusm_frontend fusm_backend fusm_runtime)
fusm_test(runtime_parity SOURCES parity.c LIBRARIES fusm_runtime)
