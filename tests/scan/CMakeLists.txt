fusm_test(scan_pieces SOURCES pieces.c LIBRARIES fusm_scan)

pkg_check_modules(HYPERSCAN IMPORTED_TARGET libhs)
foreach(name bytes lines spans events state oracle objects)
    fusm_test(scan_${name} SOURCES ${name}.c harness.c LIBRARIES fusm_cli)
    add_dependencies(test_scan_${name} fusm)
endforeach()
target_sources(test_scan_events PRIVATE naive_events.c)

# These build C programs against generated objects.
foreach(name events oracle objects)
    target_compile_definitions(test_scan_${name} PRIVATE
        COMPILE_C="${CMAKE_C_COMPILER} -I${PROJECT_SOURCE_DIR}/runtime $<$<BOOL:${FUSM_SANITIZE}>:-fsanitize=address -fsanitize=undefined>"
        RUNTIME_LIBRARY="$<TARGET_FILE:fusm_runtime>")
endforeach()
if(HYPERSCAN_FOUND)
    target_link_libraries(test_scan_oracle PRIVATE PkgConfig::HYPERSCAN)
    target_compile_definitions(test_scan_oracle PRIVATE HAVE_HYPERSCAN)
endif()
