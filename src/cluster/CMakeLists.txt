# The CMake package that Debian ships with libnats is broken.
pkg_check_modules(CLUSTER_LIBRARIES REQUIRED IMPORTED_TARGET GLOBAL libnats liblz4)
find_package(Threads REQUIRED)
fusm_module(cluster fusm_scan PkgConfig::CLUSTER_LIBRARIES ${CMAKE_THREAD_LIBS_INIT})
