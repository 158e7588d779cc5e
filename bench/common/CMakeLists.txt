fusm_module(benchmarking fusm_support m)
target_include_directories(fusm_benchmarking PUBLIC ${PROJECT_SOURCE_DIR}/bench)
target_compile_definitions(fusm_benchmarking PRIVATE
    FUSM_SOURCE_DIR="${PROJECT_SOURCE_DIR}" FUSM_PROGRAM_DIR="${PROJECT_BINARY_DIR}/bin")
