# A user's bare-metal project, with fusm as a subfolder. FUSM_SOURCE is the checkout.
cmake_minimum_required(VERSION 3.21)
project(firmware LANGUAGES C)
add_subdirectory(${FUSM_SOURCE} fusm)

add_executable(firmware firmware.c)
fusm_add_matcher(firmware ${FUSM_SOURCE}/examples/parity.fusm)
target_compile_options(firmware PRIVATE -ffreestanding)
target_link_options(firmware PRIVATE -nostdlib LINKER:--entry=reset,--gc-sections,--fatal-warnings)
target_link_libraries(firmware PRIVATE gcc)
