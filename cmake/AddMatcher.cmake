# fusm_add_matcher(target spec [NAME symbol] [SHARED_RUNTIME] [OPTIONS flag...])
#
# Compiles the spec into the target, puts its header on the include path and links the runtime. The
# header is named after NAME, or else after the spec. If there is no such target, it is made as a
# static library. OPTIONS go to `fusm build`.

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

# In a cross build, the options that suit the compiler of `language` and the target's flags.
function(_fusm_cross_options result target language)
    set(triple "${CMAKE_${language}_COMPILER_TARGET}")
    if(NOT triple)
        execute_process(COMMAND "${CMAKE_${language}_COMPILER}" -dumpmachine
            OUTPUT_VARIABLE triple OUTPUT_STRIP_TRAILING_WHITESPACE)
    endif()
    if(NOT triple)
        set(${result} "" PARENT_SCOPE)
        return()
    endif()
    # One 32-bit Arm compiler serves instruction sets and ABIs that cannot be linked together.
    set(options "")
    get_target_property(flags ${target} COMPILE_OPTIONS)
    set(flags "${CMAKE_${language}_FLAGS} ${flags}")
    if(triple MATCHES "^(arm|thumb)" AND NOT triple MATCHES "^arm64")
        if(flags MATCHES ".*-mcpu=([a-z0-9-]+)")
            list(APPEND options --cpu=${CMAKE_MATCH_1})
        endif()
        if(flags MATCHES "-mfloat-abi=hard")
            string(REGEX REPLACE "eabi$" "eabihf" triple "${triple}")
        endif()
    endif()
    # So does one RISC-V compiler, and for both widths.
    if(triple MATCHES "^riscv" AND flags MATCHES ".*-march=(rv(32|64)[a-z0-9_]+)")
        list(APPEND options --cpu=${CMAKE_MATCH_1})
        string(REGEX REPLACE "^riscv[^-]*" "riscv${CMAKE_MATCH_2}" triple "${triple}")
    endif()
    if(triple MATCHES "^(riscv|loongarch64)" AND flags MATCHES ".*-mabi=([a-z0-9]+)")
        list(APPEND options --abi=${CMAKE_MATCH_1})
    endif()
    set(${result} --target=${triple} ${options} PARENT_SCOPE)
endfunction()

function(fusm_add_matcher target spec)
    cmake_parse_arguments(PARSE_ARGV 2 arg SHARED_RUNTIME NAME OPTIONS)
    if(DEFINED arg_UNPARSED_ARGUMENTS)
        message(FATAL_ERROR "fusm_add_matcher: unknown arguments: ${arg_UNPARSED_ARGUMENTS}")
    endif()
    set(language C)
    if(NOT CMAKE_C_COMPILER_LOADED)
        set(language CXX)
    endif()
    if(NOT TARGET ${target})
        add_library(${target} STATIC)
        set_target_properties(${target} PROPERTIES LINKER_LANGUAGE "${language}")
    endif()
    get_target_property(kind ${target} TYPE)
    if(NOT kind MATCHES "^(EXECUTABLE|(STATIC|SHARED|MODULE)_LIBRARY)$")
        message(FATAL_ERROR "fusm_add_matcher: ${target} is of type ${kind}, so it links nothing")
    endif()

    get_filename_component(spec "${spec}" ABSOLUTE)
    get_filename_component(name "${spec}" NAME_WLE)
    set(options "")
    if(CMAKE_CROSSCOMPILING)
        _fusm_cross_options(options ${target} ${language})
    endif()
    if(DEFINED arg_NAME)
        set(name "${arg_NAME}")
        list(APPEND options --name=${name})
    endif()
    get_target_property(names ${target} FUSM_MATCHERS)
    if(name IN_LIST names)
        message(FATAL_ERROR "fusm_add_matcher: ${target} has two matchers called ${name}; "
                            "give one of them a NAME")
    endif()
    set_property(TARGET ${target} APPEND PROPERTY FUSM_MATCHERS "${name}")

    set(folder "${CMAKE_CURRENT_BINARY_DIR}/${target}.matchers")
    set(base "${folder}/${name}")
    _fusm_find_compiler(compiler)
    add_custom_command(OUTPUT "${base}.o" "${base}.h"
        COMMAND "${CMAKE_COMMAND}" -E make_directory "${folder}"
        COMMAND "${compiler}" build "${spec}" -o "${base}.o" --header "${base}.h"
                --depfile "${base}.d" ${options} ${arg_OPTIONS}
        DEPENDS "${spec}" "${compiler}"
        DEPFILE "${base}.d"
        COMMENT "Building matcher ${name}"
        VERBATIM)
    # A command runs only for the targets of the folder that declares it.
    get_target_property(home ${target} SOURCE_DIR)
    if(NOT home STREQUAL CMAKE_CURRENT_SOURCE_DIR)
        string(MAKE_C_IDENTIFIER "${target}_${name}_matcher" step)
        add_custom_target(${step} DEPENDS "${base}.o" "${base}.h")
        add_dependencies(${target} ${step})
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
