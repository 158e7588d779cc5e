file(GLOB sources CONFIGURE_DEPENDS *.c)

# A program keeps its control-flow protection (CET, or BTI) only if every object in it has that.
set(protection "")
if(CMAKE_SYSTEM_NAME MATCHES "Linux|Android|BSD")
    include(CheckCCompilerFlag)
    if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|amd64|i686)$")
        set(protection -fcf-protection=full)
    elseif(CMAKE_SYSTEM_PROCESSOR MATCHES "^(aarch64|arm64)$")
        set(protection -mbranch-protection=standard)
    endif()
    check_c_compiler_flag("${protection}" FUSM_HAS_PROTECTION)
endif()

function(runtime_library name kind)
    add_library(fusm_${name} ${kind} ${sources})
    add_library(fusm::${name} ALIAS fusm_${name})
    set_target_properties(fusm_${name} PROPERTIES OUTPUT_NAME fusm EXPORT_NAME ${name})
    target_include_directories(fusm_${name} PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}>)
    target_compile_options(fusm_${name} PRIVATE -ffreestanding -ffunction-sections -fdata-sections
        $<$<BOOL:${FUSM_HAS_PROTECTION}>:${protection}>)
    fusm_strict(fusm_${name})
endfunction()

runtime_library(runtime STATIC)

# Bare metal has neither shared libraries nor a use for position-independent code.
get_property(hosted GLOBAL PROPERTY TARGET_SUPPORTS_SHARED_LIBS)
if(NOT hosted)
    # LLVM marks an object's stack as not executable and a bare-metal GCC leaves it unmarked. The
    # linker warns about the mixture unless it is told.
    target_link_options(fusm_runtime INTERFACE LINKER:-z,noexecstack)
    return()
endif()
set_target_properties(fusm_runtime PROPERTIES POSITION_INDEPENDENT_CODE ON)

# The shared twin exports the functions that fusm.h declares and the ABI symbols. The first's
# number is also the library's version.
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS fusm.h fusm_object.h)
file(STRINGS fusm.h exports REGEX "^[a-z].*[ *]fusm_[a-z_0-9]+\\(")
list(FILTER exports EXCLUDE REGEX "^typedef")
string(REGEX MATCHALL "fusm_[a-z_0-9]+\\(" exports "${exports}")
string(REPLACE "(" "" exports "${exports}")
file(STRINGS fusm_object.h abi REGEX "^#define FUSM_ABI ")
string(REGEX MATCH "[0-9]+$" abi "${abi}")
file(CONFIGURE OUTPUT exports.map CONTENT "{ global: ${exports};fusm_abi_*; local: *; };\n")

runtime_library(runtime_shared SHARED)
set_target_properties(fusm_runtime_shared PROPERTIES
    SOVERSION ${abi} LINK_DEPENDS ${CMAKE_CURRENT_BINARY_DIR}/exports.map)
target_link_options(fusm_runtime_shared PRIVATE
    LINKER:--version-script=${CMAKE_CURRENT_BINARY_DIR}/exports.map LINKER:-Bsymbolic-functions)
