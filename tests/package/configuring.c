/* Configuring the checkout where pkg-config knows only the compiler's own libraries. */
#include "package/user.h"

#include <stdlib.h>

#define CONFIGURE "rm -rf build && cmake -S \"$SOURCE\" -B build \"-DLLVM_DIR=$LLVM_DIR\" "

static int hide_other_libraries(void **state)
{
    user_set_up(state);
    expect_success("keep() {\n"
                   "  cp \"$(pkg-config --variable pcfiledir $1)/$1.pc\" modules || exit\n"
                   "  for needed in $(pkg-config --print-requires --print-requires-private $1 |\n"
                   "    cut -d ' ' -f 1); do keep $needed; done\n"
                   "}\n"
                   "mkdir modules\n"
                   "for module in libxxhash jansson libnats liblz4 zlib libzstd liblzma; do keep "
                   "$module; done");
    unsetenv("PKG_CONFIG_PATH");
    setenv("PKG_CONFIG_LIBDIR", scratch_path("modules"), 1);
    return 0;
}

static void a_plain_build_needs_no_more(void **state)
{
    (void)state;
    expect_words(CONFIGURE, 0, "Build files have been written");
    expect_output("ls -d build/src build/tests build/bench 2>/dev/null || true", "build/src\n");
}

static void a_part_that_is_asked_for_fails_without_its_libraries(void **state)
{
    (void)state;
    expect_words(CONFIGURE "-DFUSM_TESTS=ON", ANY_FAILURE, "'cmocka'");
    expect_words(CONFIGURE "-DFUSM_BENCHMARKS=ON", ANY_FAILURE, "'libpcre2-8'");
    expect_words(CONFIGURE "-DFUSM_TESTS=ON -DFUSM_COMPILER=OFF", ANY_FAILURE,
                 "need FUSM_COMPILER");
}

static void a_wrong_llvm_is_not_replaced_by_another(void **state)
{
    (void)state;
    expect_words(CONFIGURE "\"-DLLVM_DIR=$PWD/nowhere\"", ANY_FAILURE, "fusm needs LLVM 19 or 22");
}

/* The compiler itself says what each build's flags come to. */
static void assertions_always_hold_and_costly_checks_only_when_debugging(void **state)
{
    (void)state;
    need_programs("jq");
#define MACROS                                                                                     \
    " >&2 && $(jq -r 'map(select(.file | test(\"src/support/\")))[0].command' "                    \
    "build/compile_commands.json | sed 's/ -o .*//') -E -dM -x c /dev/null | grep -w -e NDEBUG "   \
    "-e FUSM_CHECKS"
    expect_output(CONFIGURE "--preset default" MACROS, "#define FUSM_CHECKS 0\n");
    expect_output("cmake build -DCMAKE_BUILD_TYPE=Debug" MACROS, "#define FUSM_CHECKS 1\n");
    expect_output("cmake build -DCMAKE_BUILD_TYPE=Release" MACROS, "#define FUSM_CHECKS 0\n");
    expect_output("cmake build -DFUSM_SANITIZE=ON" MACROS, "#define FUSM_CHECKS 1\n");
#undef MACROS
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_plain_build_needs_no_more),
        cmocka_unit_test(a_part_that_is_asked_for_fails_without_its_libraries),
        cmocka_unit_test(a_wrong_llvm_is_not_replaced_by_another),
        cmocka_unit_test(assertions_always_hold_and_costly_checks_only_when_debugging),
    };
    return cmocka_run_group_tests(tests, hide_other_libraries, NULL);
}
