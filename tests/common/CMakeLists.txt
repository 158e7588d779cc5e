fusm_module(testing fusm_automata PkgConfig::CMOCKA)
target_include_directories(fusm_testing PUBLIC ${PROJECT_SOURCE_DIR}/tests)
target_compile_definitions(fusm_testing PRIVATE
    FUSM_SOURCE_DIR="${PROJECT_SOURCE_DIR}" FUSM_PROGRAM_DIR="${PROJECT_BINARY_DIR}/bin")
