fusm_module(cli fusm_frontend fusm_fusion fusm_backend fusm_scan fusm_cluster)

file(GLOB commands CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} command_*.c)
list(TRANSFORM commands REPLACE "command_(.*)\\.c" "COMMAND(\\1)\n")
string(JOIN "" commands ${commands})
file(CONFIGURE OUTPUT commands.inc CONTENT "${commands}")

add_executable(fusm main.c)
target_include_directories(fusm PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
target_compile_definitions(fusm PRIVATE FUSM_VERSION_TEXT="${PROJECT_VERSION}")
target_link_libraries(fusm PRIVATE fusm_cli)
set_target_properties(fusm PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
fusm_strict(fusm)
