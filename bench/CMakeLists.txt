find_package(PkgConfig REQUIRED)

# `bench/run` builds this target and runs each program bench/bench_<name> of the build folder.
add_custom_target(benchmarks)

# fusm_benchmark(name SOURCES file... LIBRARIES library...): the program bench_<name>.
function(fusm_benchmark name)
    cmake_parse_arguments(arg "" "" "SOURCES;LIBRARIES" ${ARGN})
    add_executable(bench_${name} ${arg_SOURCES})
    target_link_libraries(bench_${name} PRIVATE fusm_benchmarking ${arg_LIBRARIES})
    set_target_properties(bench_${name} PROPERTIES
        RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bench)
    fusm_strict(bench_${name})
    add_dependencies(benchmarks bench_${name})
    if(TARGET fusm)
        add_dependencies(bench_${name} fusm)
    endif()
endfunction()

fusm_add_subfolders()
