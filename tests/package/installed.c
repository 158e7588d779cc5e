/* Projects that build against an install which has been moved, and rebuild when a spec changes. */
#include "package/user.h"

#include <stdlib.h>

static void no_file_names_the_checkout_or_the_first_prefix(void **state)
{
    (void)state;
    expect_output(
        "grep -rlIF -e \"$(realpath \"$SOURCE\")/\" -e \"$BUILD/\" -e \"$PWD/first\" moved; "
        "readelf -d moved/bin/fusm \"$LIBDIR/libfusm.so\" | grep -E 'RPATH|RUNPATH' | "
        "grep -F \"$BUILD\"; test -x moved/bin/fusm",
        "");
}

/* The command `make` builds `program` from the last copy of the project. */
static void check_rebuilds(const char *make, const char *program)
{
    setenv("MAKE_APP", make, 1);
    setenv("PROGRAM", program, 1);
#define MAKE "eval \"$MAKE_APP\" >&2 && "
    expect_output(MAKE "\"$PROGRAM\"", app_output);
    expect_output("touch before && " MAKE "find \"$APP\" -name '*.o' -newer before", "");

    expect_output("printf '0 on broken 0\\n' >>\"$APP/parts/switch.kiss2\" && " MAKE
                  "\"$PROGRAM\" | tail -n 1 && find \"$APP\" -name words.o -newer before",
                  "switch is in state 1 of 3\n");

    expect_words("echo 'pattern bad = /(/;' >>\"$APP/devices.fusm\" && " MAKE "true", ANY_FAILURE,
                 "devices.fusm:3:");

    /* The import goes away, and the header's numbers change. */
    expect_output(
        "rm -r \"$APP/parts\" && "
        "echo 'pattern other = /x/; pattern switch = /\\x01{5}/;' >\"$APP/devices.fusm\" && " MAKE
        "\"$PROGRAM\" | tail -n 1",
        "switch is in state 3 of 5\n");
#undef MAKE
}

static void cmake_with_ninja_follows_specs_and_imports(void **state)
{
    (void)state;
    need_programs("ninja");
    copy_app("with ninja");
    expect_success("cmake -S \"$APP\" -B \"$APP/build\" -G Ninja");
    check_rebuilds("cmake --build \"$APP/build\"", "with ninja/build/app");
}

static void cmake_with_make_follows_specs_and_imports(void **state)
{
    (void)state;
    need_programs("make");
    copy_app("with make");
    expect_success("cmake -S \"$APP\" -B \"$APP/build\" -G 'Unix Makefiles'");
    check_rebuilds("cmake --build \"$APP/build\" --parallel 2", "with make/build/app");
}

static void plain_make_follows_specs_and_imports(void **state)
{
    (void)state;
    need_programs("make");
    copy_app("plain");
    check_rebuilds("make -C plain -j2", "plain/app");
}

static void write_project(const char *lines)
{
    copy_app("app");
    setenv("LINES_OF_PROJECT", lines, 1);
    expect_success("printf 'cmake_minimum_required(VERSION 3.21)\\n%s\\n' \"$LINES_OF_PROJECT\" "
                   ">app/CMakeLists.txt");
}

static void a_cxx_project_adds_matchers_from_a_subfolder(void **state)
{
    (void)state;
    write_project("project(app CXX)\n"
                  "find_package(fusm REQUIRED)\n"
                  "add_executable(app main.cc)\n"
                  "add_subdirectory(parts)");
    expect_success(
        "cd app && mv main.c main.cc && mv words.fusm other-name.fusm && "
        "printf '%s\\n' 'fusm_add_matcher(app ../devices.fusm SHARED_RUNTIME)' "
        "'fusm_add_matcher(app ../other-name.fusm NAME words SHARED_RUNTIME OPTIONS --faults 3)' "
        ">parts/CMakeLists.txt && cmake -B build && cmake --build build");
    expect_output("app/build/app", app_output);
    expect_success("readelf -d app/build/app | grep -F '[libfusm.so.1]' && "
                   "grep -r --include=words.h 'WORDS_FAULTS = 3' app/build");
}

static void a_wrong_call_is_explained(void **state)
{
    (void)state;
#define START "project(app C)\nfind_package(fusm REQUIRED)\n"
    write_project(START "fusm_add_matcher(m words.fusm)\nfusm_add_matcher(m words.fusm)");
    expect_words("cmake -S app -B wrong", ANY_FAILURE, "m has two matchers called words");
    write_project(START "fusm_add_matcher(m words.fusm devices.fusm)");
    expect_words("cmake -S app -B wrong", ANY_FAILURE, "unknown arguments: devices.fusm");
    write_project(START "add_library(m INTERFACE)\nfusm_add_matcher(m words.fusm)");
    expect_words("cmake -S app -B wrong", ANY_FAILURE, "m is of type INTERFACE_LIBRARY");
#undef START
    write_project("project(app C)\nfind_package(fusm 1000 REQUIRED)");
    expect_words("cmake -S app -B wrong", ANY_FAILURE, "requested version \"1000\"");
}

static void a_spec_may_have_any_file_name(void **state)
{
    (void)state;
    write_project("project(app C)\n"
                  "find_package(fusm REQUIRED)\n"
                  "fusm_add_matcher(m \"2nd set.v1.fusm\" OPTIONS --cpu portable)");
    expect_output("cd app && mv words.fusm '2nd set.v1.fusm' && cmake -B build >&2 && "
                  "cmake --build build >&2 && grep 'extern const' 'build/m.matchers/2nd set.v1.h'",
                  "extern const fusm_matcher matcher_2nd_set_v1;\n");
}

static void the_installed_examples_build(void **state)
{
    (void)state;
    expect_success(
        "cmake -S moved/share/doc/fusm/examples -B examples && cmake --build examples && "
        "examples/recover moved/share/doc/fusm/examples/sample.log");
}

static void firmware_builds_from_the_installed_sources(void **state)
{
    (void)state;
    need_programs("arm-none-eabi-gcc qemu-arm");
    expect_success(
        "runtime=$(pkg-config --variable=sourcedir fusm) && case $runtime in \"$PREFIX\"/*) ;; "
        "*) false ;; esac && fusm build \"$SOURCE/examples/parity.fusm\" --header parity.h "
        "--target arm-none-eabi --cpu cortex-m0 && arm-none-eabi-gcc -mcpu=cortex-m0 -mthumb "
        "-ffreestanding -ffunction-sections -I. -I\"$runtime\" "
        "\"$SOURCE/tests/package/firmware/firmware.c\" \"$runtime\"/*.c parity.o -nostdlib -lgcc "
        "-Wl,--entry=reset,--gc-sections,-z,noexecstack -o image && qemu-arm image");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_file_names_the_checkout_or_the_first_prefix),
        cmocka_unit_test(cmake_with_ninja_follows_specs_and_imports),
        cmocka_unit_test(cmake_with_make_follows_specs_and_imports),
        cmocka_unit_test(plain_make_follows_specs_and_imports),
        cmocka_unit_test(a_cxx_project_adds_matchers_from_a_subfolder),
        cmocka_unit_test(a_wrong_call_is_explained),
        cmocka_unit_test(a_spec_may_have_any_file_name),
        cmocka_unit_test(the_installed_examples_build),
        cmocka_unit_test(firmware_builds_from_the_installed_sources),
    };
    return cmocka_run_group_tests(tests, user_install, NULL);
}
