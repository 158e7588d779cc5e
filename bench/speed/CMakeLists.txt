if(NOT TARGET fusm)
    return()
endif()
pkg_check_modules(PEERS REQUIRED IMPORTED_TARGET libhs libpcre2-8)
file(GLOB sources CONFIGURE_DEPENDS *.c)
fusm_benchmark(speed SOURCES ${sources}
    LIBRARIES fusm_frontend fusm_runtime PkgConfig::PEERS ${CMAKE_DL_LIBS})
# The matchers that it loads find the runtime's ABI symbol in the program.
set_target_properties(bench_speed PROPERTIES ENABLE_EXPORTS ON)
