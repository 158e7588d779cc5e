# This folder is also a project of its own, which builds against an installed fusm.
cmake_minimum_required(VERSION 3.21)
project(fusm_examples LANGUAGES C)
if(PROJECT_IS_TOP_LEVEL)
    find_package(fusm REQUIRED)
endif()

add_executable(recover recover.c)
fusm_add_matcher(recover alerts.fusm)

add_executable(sensors sensors.c)
fusm_add_matcher(sensors sensors.fusm)

add_executable(smtp events/smtp.c)
fusm_add_matcher(smtp events/smtp.fusm)

add_executable(json_tokens lexers/json_tokens.c)
fusm_add_matcher(json_tokens lexers/json.fusm)

add_executable(http_heads lexers/http_heads.c)
fusm_add_matcher(http_heads lexers/http.fusm)

add_executable(tcp_firmware lexers/tcp_firmware.c)
fusm_add_matcher(tcp_firmware lexers/tcp.fusm)

# The program and its rule sets share one runtime.
add_executable(reload reload.c)
target_link_libraries(reload PRIVATE fusm::runtime_shared ${CMAKE_DL_LIBS})
add_library(alert_rules MODULE)
set_target_properties(alert_rules PROPERTIES PREFIX "" LINKER_LANGUAGE C)
fusm_add_matcher(alert_rules alerts.fusm NAME rules SHARED_RUNTIME)

if(NOT PROJECT_IS_TOP_LEVEL)
    fusm_strict(reload)
    fusm_strict(recover)
    fusm_strict(sensors)
    fusm_strict(smtp)
    fusm_strict(json_tokens)
    fusm_strict(http_heads)
    fusm_strict(tcp_firmware)
endif()
