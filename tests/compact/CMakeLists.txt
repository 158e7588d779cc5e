pkg_check_modules(HYPERSCAN REQUIRED IMPORTED_TARGET libhs)

add_library(fusm_compacting STATIC compacting.c examples.c)
target_link_libraries(fusm_compacting PUBLIC fusm_backend_testing fusm_cli)
fusm_strict(fusm_compacting)

foreach(name random real needs faults commands foreign)
    fusm_test(compact_${name} SOURCES ${name}.c LIBRARIES fusm_compacting)
    add_dependencies(test_compact_${name} fusm)
endforeach()
target_link_libraries(test_compact_real PRIVATE PkgConfig::HYPERSCAN)
