if(NOT FUSM_INSTALL)
    return()
endif()

# The tests of the manual use this too.
add_library(fusm_user STATIC user.c)
target_link_libraries(fusm_user PUBLIC fusm_testing)
target_compile_definitions(fusm_user PRIVATE FUSM_GENERATOR="${CMAKE_GENERATOR}"
    FUSM_BUILD_DIR="${PROJECT_BINARY_DIR}" FUSM_LIBDIR="${CMAKE_INSTALL_LIBDIR}"
    FUSM_LLVM_DIR="${LLVM_DIR}" FUSM_LLVM_MAJOR="${FUSM_LLVM_MAJOR}")
fusm_strict(fusm_user)

# It runs the code that this build's LLVM generates for other machines.
fusm_test(package_cross SOURCES cross.c LIBRARIES fusm_user)

# These test other builds and what is delivered, to which the sanitizers add nothing.
if(FUSM_SANITIZE)
    return()
endif()

# The tests build this for themselves. It is built here so that it is checked like the rest.
add_executable(fusm_package_app app/main.c)
fusm_add_matcher(fusm_package_app app/words.fusm)
fusm_add_matcher(fusm_package_app app/devices.fusm)
fusm_strict(fusm_package_app)

foreach(name fetched deb installed linking configuring help)
    fusm_test(package_${name} SOURCES ${name}.c LIBRARIES fusm_user)
endforeach()
# It builds the compiler again, so it starts first.
set_tests_properties(package_fetched PROPERTIES COST 100)
