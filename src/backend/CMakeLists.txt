find_package(LLVM 19.1 REQUIRED CONFIG)
fusm_module(backend fusm_frontend fusm_fusion fusm_runtime)
target_include_directories(fusm_backend SYSTEM PRIVATE ${LLVM_INCLUDE_DIRS})
target_link_libraries(fusm_backend PRIVATE LLVM m)
