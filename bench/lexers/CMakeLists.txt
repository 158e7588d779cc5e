if(NOT TARGET fusm)
    return()
endif()
fusm_benchmark(lexers SOURCES lexers.c lexer_texts.c ${PROJECT_SOURCE_DIR}/tests/lexer/peer_source.c
    LIBRARIES fusm_runtime ${CMAKE_DL_LIBS})
target_include_directories(bench_lexers PRIVATE ${PROJECT_SOURCE_DIR}/tests)
target_compile_definitions(bench_lexers PRIVATE LLVM_HEADERS="${FUSM_LLVM_TOOLS}/../include")
# The matchers that it loads find the runtime's ABI symbols in the program.
set_target_properties(bench_lexers PROPERTIES ENABLE_EXPORTS ON)
target_link_options(bench_lexers PRIVATE "LINKER:-u,fusm_abi_2,-u,fusm_abi_2_lexer")
