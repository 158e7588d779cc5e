foreach(name grep packed messages listing platforms)
    fusm_test(habits_${name} SOURCES ${name}.c)
    target_compile_definitions(test_habits_${name} PRIVATE
        FUSM_LLVM_TOOLS="${FUSM_LLVM_TOOLS}" FUSM_BUILD_DIR="${PROJECT_BINARY_DIR}")
endforeach()
fusm_test(habits_search SOURCES search.c LIBRARIES fusm_cli)
