# Settings that all of the project's own targets share.

# C11, strict warnings and, if asked for, the sanitizers.
function(fusm_strict target)
    set_target_properties(${target} PROPERTIES C_STANDARD 11 C_STANDARD_REQUIRED ON C_EXTENSIONS OFF)
    target_compile_options(${target} PRIVATE
        -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wno-sign-conversion -Wstrict-prototypes
        -Wmissing-prototypes -Wformat=2 -Wundef -Wvla -Wwrite-strings
        $<$<BOOL:${FUSM_WERROR}>:-Werror>)
    if(FUSM_SANITIZE)
        target_compile_options(${target} PRIVATE
            -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer)
        target_link_options(${target} PUBLIC -fsanitize=address,undefined)
    endif()
endfunction()

# fusm_module(name dependency...): every C file in and below this folder, as library fusm_<name>.
# Assertions hold in every build type. FUSM_CHECKS turns on the costly checks of each stage's output.
function(fusm_module name)
    file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
    list(FILTER sources EXCLUDE REGEX "/main\\.c$")
    add_library(fusm_${name} STATIC ${sources})
    target_include_directories(fusm_${name} PUBLIC ${PROJECT_SOURCE_DIR}/src)
    target_compile_definitions(fusm_${name} PUBLIC _GNU_SOURCE
        FUSM_CHECKS=$<OR:$<CONFIG:Debug>,$<BOOL:${FUSM_SANITIZE}>>)
    target_compile_options(fusm_${name} PUBLIC -UNDEBUG)
    target_link_libraries(fusm_${name} PUBLIC ${ARGN})
    fusm_strict(fusm_${name})
endfunction()

# Adds each subfolder of the current one that has a CMakeLists.txt.
function(fusm_add_subfolders)
    file(GLOB lists CONFIGURE_DEPENDS */CMakeLists.txt)
    foreach(list IN LISTS lists)
        get_filename_component(folder ${list} DIRECTORY)
        add_subdirectory(${folder})
    endforeach()
endfunction()
