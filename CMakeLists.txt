cmake_minimum_required(VERSION 3.20)
project(fusm VERSION 0.1.0 LANGUAGES C
        DESCRIPTION "Compiler of regexes and state machines into fault-tolerant native matchers")

option(FUSM_COMPILER "Build the compiler; without it only the runtime is built" ON)
option(FUSM_TESTS "Build the tests" ON)
option(FUSM_WERROR "Treat compiler warnings as errors" OFF)
option(FUSM_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
set(FUSM_SHARED_DIR "" CACHE PATH "Folder of outside test data; tests that need it skip without it")

if(NOT CMAKE_BUILD_TYPE AND CMAKE_SOURCE_DIR STREQUAL PROJECT_SOURCE_DIR)
    set(CMAKE_BUILD_TYPE RelWithDebInfo CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

include(cmake/Targets.cmake)
add_subdirectory(runtime)
if(FUSM_COMPILER)
    add_subdirectory(src)
    if(FUSM_TESTS)
        enable_testing()
        add_subdirectory(tests)
    endif()
endif()
