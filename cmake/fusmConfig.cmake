# What find_package(fusm) reads: fusm::runtime, fusm::runtime_shared, fusm::compiler and
# fusm_add_matcher. A build without the compiler, or for bare metal, has fewer targets.
if(CMAKE_VERSION VERSION_LESS 3.21)
    set(fusm_FOUND FALSE)
    set(fusm_NOT_FOUND_MESSAGE "fusm needs CMake 3.21 or later")
    return()
endif()
include("${CMAKE_CURRENT_LIST_DIR}/fusmTargets.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/AddMatcher.cmake")
