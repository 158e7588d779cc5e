if(NOT TARGET fusm)
    return()
endif()
pkg_check_modules(PEERS REQUIRED IMPORTED_TARGET libhs libpcre2-8)
file(GLOB sources CONFIGURE_DEPENDS *.c)
fusm_benchmark(speed SOURCES ${sources}
    LIBRARIES fusm_frontend fusm_runtime PkgConfig::PEERS ${CMAKE_DL_LIBS})
# The matchers that it loads find the runtime's ABI symbols in the program.
set_target_properties(bench_speed PROPERTIES ENABLE_EXPORTS ON)
target_link_options(bench_speed PRIVATE LINKER:--undefined=fusm_abi_2_compact)
# LLVM's headers are the text for one of the rule sets.
get_directory_property(llvm_headers DIRECTORY ${PROJECT_SOURCE_DIR}/src/backend DEFINITION LLVM_INCLUDE_DIR)
target_compile_definitions(bench_speed PRIVATE LLVM_HEADERS="${llvm_headers}")
