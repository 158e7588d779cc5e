pkg_check_modules(PCRE2 REQUIRED IMPORTED_TARGET libpcre2-8)
pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET jansson)

add_library(fusm_compiling STATIC compiling.c relation.c)
target_link_libraries(fusm_compiling PUBLIC fusm_testing fusm_frontend)
fusm_strict(fusm_compiling)

foreach(name language algebra files limits messages logcheck)
    fusm_test(frontend_${name} SOURCES ${name}.c LIBRARIES fusm_compiling)
endforeach()
fusm_test(frontend_pcre2 SOURCES pcre2.c LIBRARIES fusm_compiling PkgConfig::PCRE2)
fusm_test(frontend_corpus SOURCES corpus.c
    LIBRARIES fusm_compiling fusm_backend fusm_fusion fusm_runtime PkgConfig::JANSSON)
