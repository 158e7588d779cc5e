pkg_check_modules(PCRE2 REQUIRED IMPORTED_TARGET libpcre2-8)
find_package(FLEX REQUIRED)

add_library(fusm_lexing STATIC lexing.c peer_source.c)
target_link_libraries(fusm_lexing PUBLIC fusm_testing fusm_cli)
fusm_strict(fusm_lexing)

fusm_test(lexer_against_flex SOURCES against_flex.c LIBRARIES fusm_lexing ${CMAKE_DL_LIBS})
target_compile_definitions(test_lexer_against_flex PRIVATE FLEX="${FLEX_EXECUTABLE}"
    COMPILE_C="${CMAKE_C_COMPILER}" LLVM_HEADERS="${FUSM_LLVM_TOOLS}/../include")
fusm_test(lexer_anchors SOURCES anchors.c LIBRARIES fusm_lexing PkgConfig::PCRE2)
fusm_test(lexer_interface SOURCES lexer_interface.c LIBRARIES fusm_lexing)
fusm_test(lexer_targets SOURCES other_targets.c LIBRARIES fusm_lexing)
add_dependencies(test_lexer_targets fusm)
fusm_test(lexer_commands SOURCES lexer_commands.c)
target_compile_definitions(test_lexer_commands PRIVATE EXAMPLES="${PROJECT_BINARY_DIR}/examples")
add_dependencies(test_lexer_commands fusm json_tokens http_heads)
