# A user's project. The tests copy it out of the checkout.
cmake_minimum_required(VERSION 3.21)
project(app LANGUAGES C)

if(FUSM_URL)
    include(FetchContent)
    FetchContent_Declare(fusm GIT_REPOSITORY ${FUSM_URL} GIT_TAG main)
    FetchContent_MakeAvailable(fusm)
else()
    find_package(fusm 0.1 REQUIRED)
endif()

# One matcher goes straight into the program, and the other into a library of its own.
add_executable(app main.c)
fusm_add_matcher(app words.fusm)
fusm_add_matcher(device_matcher devices.fusm)
target_link_libraries(app PRIVATE device_matcher)
