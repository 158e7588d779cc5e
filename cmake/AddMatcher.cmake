# fusm_add_matcher(target spec [NAME symbol] [SHARED_RUNTIME] [OPTIONS flag...])
#
# Compiles the spec into the target, puts <symbol>.h on its include path and links the runtime. If
# there is no such target, it is made as a static library. OPTIONS go to `fusm build`.

cmake_policy(PUSH)
cmake_policy(VERSION 3.21)

# The compiler runs on the build machine, which in a cross build is not where the runtime is from.
function(_fusm_find_compiler result)
    if(TARGET fusm::compiler AND NOT FUSM_EXECUTABLE)
        set(${result} fusm::compiler PARENT_SCOPE)
        return()
    endif()
    find_program(FUSM_EXECUTABLE fusm DOC "The fusm compiler" REQUIRED NO_CMAKE_FIND_ROOT_PATH)
    set(${result} "${FUSM_EXECUTABLE}" PARENT_SCOPE)
endfunction()

# In a cross build, the --target option that suits the C compiler.
function(_fusm_target_option result)
    set(triple "")
    foreach(language C CXX)
        if(CMAKE_CROSSCOMPILING AND CMAKE_${language}_COMPILER AND NOT triple)
            set(triple "${CMAKE_${language}_COMPILER_TARGET}")
            if(NOT triple)
                execute_process(COMMAND "${CMAKE_${language}_COMPILER}" -dumpmachine
                    OUTPUT_VARIABLE triple OUTPUT_STRIP_TRAILING_WHITESPACE)
            endif()
        endif()
    endforeach()
    list(TRANSFORM triple PREPEND --target=)
    set(${result} ${triple} PARENT_SCOPE)
endfunction()

function(fusm_add_matcher target spec)
    cmake_parse_arguments(PARSE_ARGV 2 arg SHARED_RUNTIME NAME OPTIONS)
    if(DEFINED arg_UNPARSED_ARGUMENTS)
        message(FATAL_ERROR "fusm_add_matcher: unknown arguments: ${arg_UNPARSED_ARGUMENTS}")
    endif()
    if(NOT TARGET ${target})
        get_property(languages GLOBAL PROPERTY ENABLED_LANGUAGES)
        list(FILTER languages INCLUDE REGEX "^(C|CXX)$")
        list(POP_FRONT languages language)
        add_library(${target} STATIC)
        set_target_properties(${target} PROPERTIES LINKER_LANGUAGE "${language}")
    endif()
    get_target_property(kind ${target} TYPE)
    if(NOT kind MATCHES "^(EXECUTABLE|(STATIC|SHARED|MODULE)_LIBRARY)$")
        message(FATAL_ERROR "fusm_add_matcher: ${target} is of type ${kind}, so it links nothing")
    endif()

    get_filename_component(spec "${spec}" ABSOLUTE)
    if(NOT arg_NAME)
        get_filename_component(stem "${spec}" NAME_WLE)
        string(MAKE_C_IDENTIFIER "${stem}" arg_NAME)
    endif()
    get_target_property(names ${target} FUSM_MATCHERS)
    if(arg_NAME IN_LIST names)
        message(FATAL_ERROR "fusm_add_matcher: ${target} has two matchers called ${arg_NAME}; "
                            "give one of them a NAME")
    endif()
    set_property(TARGET ${target} APPEND PROPERTY FUSM_MATCHERS ${arg_NAME})

    set(folder "${CMAKE_CURRENT_BINARY_DIR}/${target}.matchers")
    set(base "${folder}/${arg_NAME}")
    _fusm_find_compiler(compiler)
    _fusm_target_option(target_option)
    add_custom_command(OUTPUT "${base}.o" "${base}.h"
        COMMAND "${CMAKE_COMMAND}" -E make_directory "${folder}"
        COMMAND "${compiler}" build "${spec}" --name ${arg_NAME} -o "${base}.o" --header "${base}.h"
                --depfile "${base}.d" ${target_option} ${arg_OPTIONS}
        DEPENDS "${spec}" "${compiler}"
        DEPFILE "${base}.d"
        COMMENT "Building matcher ${arg_NAME}"
        VERBATIM)
    # A command runs only for the targets of the folder that declares it.
    get_target_property(home ${target} SOURCE_DIR)
    if(NOT home STREQUAL CMAKE_CURRENT_SOURCE_DIR)
        add_custom_target(${target}_${arg_NAME}_matcher DEPENDS "${base}.o" "${base}.h")
        add_dependencies(${target} ${target}_${arg_NAME}_matcher)
        set_source_files_properties("${base}.o" "${base}.h" TARGET_DIRECTORY ${target}
            PROPERTIES GENERATED ON)
    endif()
    target_sources(${target} PRIVATE "${base}.o" "${base}.h")
    target_include_directories(${target} PUBLIC "$<BUILD_INTERFACE:${folder}>")

    # Set as properties, so that the caller is free to use either form of target_link_libraries.
    set(runtime fusm::runtime)
    if(arg_SHARED_RUNTIME)
        set(runtime fusm::runtime_shared)
    endif()
    set_property(TARGET ${target} APPEND PROPERTY LINK_LIBRARIES ${runtime})
    set_property(TARGET ${target} APPEND PROPERTY INTERFACE_LINK_LIBRARIES ${runtime})
endfunction()

cmake_policy(POP)
