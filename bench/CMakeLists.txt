find_package(PkgConfig REQUIRED)

# fusm_benchmark(name SOURCES file... LIBRARIES library...): a program for bench/run.
function(fusm_benchmark name)
    cmake_parse_arguments(arg "" "" "SOURCES;LIBRARIES" ${ARGN})
    add_executable(bench_${name} ${arg_SOURCES})
    target_link_libraries(bench_${name} PRIVATE fusm_benchmarking ${arg_LIBRARIES})
    set_target_properties(bench_${name} PROPERTIES
        RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bench)
    fusm_strict(bench_${name})
    if(TARGET fusm)
        add_dependencies(bench_${name} fusm)
    endif()
endfunction()

fusm_add_subfolders()
