/* Objects, headers and the runtime under plain compilers and linkers, with pkg-config's flags. */
#include "package/user.h"

#define CFLAGS " $(pkg-config --cflags fusm) "
#define OBJECTS " app/words.o app/devices.o "
#define LIBS " $(pkg-config --libs fusm) "
#define SHARED_LIBS " $(pkg-config --libs fusm-shared) "
#define NEEDED " | sed -n 's/.*NEEDED.*\\[\\(.*\\)\\]/\\1/p'"

static int build_objects(void **state)
{
    user_install(state);
    copy_app("app");
    expect_success("cd app && fusm build words.fusm --header words.h && "
                   "fusm build devices.fusm --header devices.h && cc -fPIC -c main.c" CFLAGS);
    return 0;
}

static void a_program_needs_only_the_c_library(void **state)
{
    (void)state;
    expect_output("cc app/main.c" CFLAGS OBJECTS LIBS "-o program && ./program", app_output);
    expect_output("readelf -d program" NEEDED, "libc.so.6\n");
    expect_output("cc -static app/main.o" OBJECTS LIBS "-o program && ./program", app_output);
    expect_success("test \"fusm $(pkg-config --modversion fusm)\" = \"$(fusm --version)\"");
}

static void the_shared_runtime_works_too(void **state)
{
    (void)state;
    expect_output("cc app/main.o" OBJECTS SHARED_LIBS
                  "-o program && LD_LIBRARY_PATH=$LIBDIR ./program",
                  app_output);
    expect_output("readelf -d program" NEEDED, "libfusm.so.1\nlibc.so.6\n");
}

/* The compiler lists the declarations, so that the build's own reading of fusm.h is checked. */
static void the_shared_runtime_exports_just_the_public_names(void **state)
{
    (void)state;
    need_programs("gcc");
    expect_output(
        "gcc -fsyntax-only -aux-info declared -x c moved/include/fusm.h && "
        "sed -n 's/.*extern [^(]*[ *]\\(fusm_[a-z_]*\\) (.*/\\1/p' declared | sort >public && "
        "nm -D --defined-only -j \"$LIBDIR/libfusm.so\" | sort | comm -3 - public | grep -v "
        "^fusm_abi_2",
        "fusm_abi_1\n");
}

static void libraries_and_objects_keep_to_their_prefixes(void **state)
{
    (void)state;
    expect_output("nm -g --defined-only -j \"$LIBDIR/libfusm.a\" | cut -c 1-5 | sort -u",
                  "fusm_\n");
    expect_output("nm -g --defined-only -j" OBJECTS, "words\ndevices\n");
}

static void headers_are_clean_in_c99_and_cxx(void **state)
{
    (void)state;
    need_programs("gcc g++ clang-19");
    expect_success(
        "printf '#include \"%s.h\"\\n' words devices words >both.c && set -e\n"
        "check() { \"$@\" -Werror -fsyntax-only -Iapp" CFLAGS "both.c; }\n"
        "strict='-Wall -Wextra -pedantic -Wconversion -Wshadow -Wundef -Wredundant-decls'\n"
        "check gcc -std=c99 $strict -Wstrict-prototypes -Wc++-compat\n"
        "check gcc -std=c2x $strict\n"
        "check g++ -x c++ -std=c++11 $strict -Wold-style-cast\n"
        "check g++ -x c++ -std=c++20 $strict\n"
        "check clang-19 -std=c99 -Weverything\n"
        "check clang-19 -x c++ -std=c++17 -Weverything -Wno-c++98-compat-pedantic");
    expect_output("g++ -x c++ app/main.c -x none" CFLAGS OBJECTS LIBS "-o program && ./program",
                  app_output);
}

static void pie_programs_and_shared_libraries_have_no_executable_stack(void **state)
{
    (void)state;
#define HARDENED " -Wl,-z,text,-z,defs,--fatal-warnings "
    expect_output("cc -pie app/main.o" OBJECTS LIBS HARDENED "-o pie && ./pie", app_output);
    expect_output("cc -shared" OBJECTS LIBS HARDENED "-o libmatchers.so && "
                  "cc app/main.o ./libmatchers.so" LIBS "-o program && ./program",
                  app_output);
    expect_output("readelf -lW pie libmatchers.so \"$LIBDIR/libfusm.so\" | "
                  "awk '/GNU_STACK/ { print $7 } /file type/ { print $5 }'",
                  "DYN\nRW\nDYN\nRW\nDYN\nRW\n");
#undef HARDENED
}

static void another_runtime_fails_at_link_time(void **state)
{
    (void)state;
    expect_success(
        "objcopy --redefine-sym fusm_abi_1=fusm_abi_99 \"$LIBDIR/libfusm.a\" libnewer.a && "
        "objcopy --redefine-sym fusm_abi_1=fusm_abi_0 app/words.o older.o");
    expect_words("cc app/main.o" OBJECTS "libnewer.a", ANY_FAILURE, "fusm_abi_1");
    expect_words("cc -Wl,--gc-sections app/main.o" OBJECTS "libnewer.a", ANY_FAILURE, "fusm_abi_1");
    expect_words("cc app/main.o older.o app/devices.o" SHARED_LIBS, ANY_FAILURE, "fusm_abi_0");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_program_needs_only_the_c_library),
        cmocka_unit_test(the_shared_runtime_works_too),
        cmocka_unit_test(the_shared_runtime_exports_just_the_public_names),
        cmocka_unit_test(libraries_and_objects_keep_to_their_prefixes),
        cmocka_unit_test(headers_are_clean_in_c99_and_cxx),
        cmocka_unit_test(pie_programs_and_shared_libraries_have_no_executable_stack),
        cmocka_unit_test(another_runtime_fails_at_link_time),
    };
    return cmocka_run_group_tests(tests, build_objects, NULL);
}
