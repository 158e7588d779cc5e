# What release 0.1.0 promised. It wrote recorded/ and the output in transcripts/ itself; see record.
set(recorded ${CMAKE_CURRENT_SOURCE_DIR}/recorded)

add_library(fusm_release_stream OBJECT stream.c)
target_link_libraries(fusm_release_stream PRIVATE fusm_runtime)
fusm_strict(fusm_release_stream)

set(link "'${CMAKE_C_COMPILER}' '$<TARGET_OBJECTS:fusm_release_stream>' matcher.o")
if(FUSM_SANITIZE)
    string(APPEND link " -fsanitize=address -fsanitize=undefined")
endif()
fusm_test(release_transcripts SOURCES transcripts.c)
target_compile_definitions(test_release_transcripts PRIVATE
    LINK_STREAM="${link} '$<TARGET_FILE:fusm_runtime>' -o stream")
add_dependencies(test_release_transcripts fusm fusm_runtime fusm_release_stream)

fusm_add_matcher(fusm_release_matchers inputs/words.fusm OPTIONS --spans)
fusm_add_matcher(fusm_release_matchers inputs/logins.fusm)

# Counters have a code today, where the release searched.
fusm_test(release_counters SOURCES counters.c)
fusm_add_matcher(test_release_counters inputs/counters.fusm)

# The application as it is built today.
fusm_test(release_source SOURCES interface.c LIBRARIES fusm_release_matchers)

# The application as it was compiled with the release's headers, linked with today's objects.
add_library(fusm_release_application OBJECT interface.c)
target_include_directories(fusm_release_application PRIVATE ${recorded})
target_link_libraries(fusm_release_application PRIVATE fusm_testing)
fusm_strict(fusm_release_application)
set(application $<TARGET_OBJECTS:fusm_release_application>)
fusm_test(release_headers SOURCES ${application} LIBRARIES fusm_release_matchers)

# The same with the release's objects, so that only the runtime is today's.
if(CMAKE_SYSTEM_PROCESSOR STREQUAL x86_64)
    set(objects ${application} ${recorded}/words.o ${recorded}/logins.o)
    fusm_test(release_objects SOURCES ${objects} LIBRARIES fusm_runtime)
    fusm_test(release_objects_shared SOURCES ${objects} LIBRARIES fusm_runtime_shared)
    fusm_test(release_counters_object SOURCES counters.c ${recorded}/counters.o
        LIBRARIES fusm_runtime)
else()
    fusm_test(release_objects SOURCES elsewhere.c)
endif()
