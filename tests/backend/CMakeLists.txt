add_library(fusm_backend_testing STATIC harness.c samples.c texts.c)
target_link_libraries(fusm_backend_testing PUBLIC fusm_testing fusm_backend fusm_frontend)
fusm_strict(fusm_backend_testing)

foreach(name kernels random_specs feeding foreign build)
    fusm_test(backend_${name} SOURCES ${name}.c LIBRARIES fusm_backend_testing)
endforeach()
target_compile_definitions(test_backend_build PRIVATE LLVM_TOOLS="${FUSM_LLVM_TOOLS}")

# foreign.c compiles this for other machines. It is built here so that it is checked like the rest.
add_library(fusm_backend_replay OBJECT replay.c)
target_link_libraries(fusm_backend_replay PRIVATE fusm_runtime)
target_compile_definitions(fusm_backend_replay PRIVATE _GNU_SOURCE)
fusm_strict(fusm_backend_replay)
