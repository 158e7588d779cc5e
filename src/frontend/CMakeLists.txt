find_package(BISON 3.6 REQUIRED)
find_package(FLEX 2.6 REQUIRED)
fusm_module(frontend fusm_automata)
target_include_directories(fusm_frontend PRIVATE ${CMAKE_CURRENT_BINARY_DIR})

foreach(language spec regex)
    set(input ${PROJECT_SOURCE_DIR}/grammar/${language})
    set(output ${CMAKE_CURRENT_BINARY_DIR}/${language})
    bison_target(${language}_parser ${input}.y ${output}.tab.c
        COMPILE_FLAGS -Wall DEFINES_FILE ${output}.tab.h)
    flex_target(${language}_lexer ${input}.l ${output}.lex.c)
    add_flex_bison_dependency(${language}_lexer ${language}_parser)
    target_sources(fusm_frontend PRIVATE ${output}.tab.c ${output}.lex.c)
    # Flex's own skeleton sets these off.
    set_source_files_properties(${output}.lex.c PROPERTIES COMPILE_OPTIONS
        "-Wno-conversion;-Wno-sign-compare;-Wno-unused-parameter;-Wno-missing-prototypes")
endforeach()
