pkg_check_modules(PCRE2 REQUIRED IMPORTED_TARGET libpcre2-8)

add_library(fusm_capturing STATIC harness.c twin.c)
target_link_libraries(fusm_capturing PUBLIC fusm_testing fusm_cli PkgConfig::PCRE2)
fusm_strict(fusm_capturing)

foreach(name random examples long_lines rule_sets foreign commands compact_matchers)
    fusm_test(captures_${name} SOURCES ${name}.c LIBRARIES fusm_capturing)
endforeach()
add_dependencies(test_captures_foreign fusm)
add_dependencies(test_captures_commands fusm)
add_dependencies(test_captures_compact_matchers fusm)
add_dependencies(test_captures_rule_sets fusm)
target_compile_definitions(test_captures_commands PRIVATE
    COMPILE_C="${CMAKE_C_COMPILER} -I${PROJECT_SOURCE_DIR}/runtime $<$<BOOL:${FUSM_SANITIZE}>:-fsanitize=address -fsanitize=undefined>"
    RUNTIME_LIBRARY="$<TARGET_FILE:fusm_runtime>")
