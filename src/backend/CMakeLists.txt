# LLVM's package answers only to its own version, so each tested one is asked for in turn: first
# under the prefixes that the user named, and then in the system's.
foreach(places "NO_SYSTEM_ENVIRONMENT_PATH;NO_CMAKE_SYSTEM_PATH" "")
    foreach(version 19.1 22.1)
        if(NOT LLVM_DIR)
            find_package(LLVM ${version} QUIET CONFIG ${places})
        endif()
    endforeach()
endforeach()
if(LLVM_DIR AND NOT LLVM_FOUND)
    find_package(LLVM QUIET CONFIG PATHS ${LLVM_DIR} NO_DEFAULT_PATH)
endif()
if(NOT LLVM_FOUND OR LLVM_VERSION_MAJOR LESS 19)
    message(FATAL_ERROR "fusm needs LLVM 19 or 22. Install llvm-19-dev or llvm-22-dev, or set "
                        "LLVM_DIR to the folder that holds its LLVMConfig.cmake.")
endif()
message(STATUS "Using LLVM ${LLVM_PACKAGE_VERSION} in ${LLVM_DIR}")

fusm_module(backend fusm_frontend fusm_fusion fusm_runtime)
target_include_directories(fusm_backend SYSTEM PRIVATE ${LLVM_INCLUDE_DIRS})
target_link_libraries(fusm_backend PRIVATE LLVM m)

# For the tests.
set(FUSM_LLVM_MAJOR ${LLVM_VERSION_MAJOR} CACHE INTERNAL "The version of the LLVM in use")
set(FUSM_LLVM_TOOLS ${LLVM_TOOLS_BINARY_DIR} CACHE INTERNAL "Its programs")
