/* FetchContent: a project builds fusm from a Git URL, as a part of itself. */
#include "package/user.h"

/* The repository is made from the files as they are now, committed or not. */
static void a_project_fetches_fusm_and_builds_its_matchers(void **state)
{
    (void)state;
    need_programs("git ninja");
    expect_success(
        "export GIT_CONFIG_GLOBAL=/dev/null && git init -q -b main fusm && "
        "(cd \"$SOURCE\" && cp -R CMakeLists.txt cmake grammar runtime src \"$OLDPWD/fusm\") && "
        "cd fusm && git add . && git -c user.name=test -c user.email= commit -qm test");
    copy_app("app");
    /* Without optimisation, the compiler builds in a third of the time. */
    expect_success("cmake -S app -B app/build -G Ninja -DCMAKE_BUILD_TYPE=None "
                   "\"-DFUSM_URL=file://$PWD/fusm\" \"-DLLVM_DIR=$LLVM_DIR\" && "
                   "cmake --build app/build --parallel 2");
    expect_output("app/build/app", app_output);
    expect_output("grep -c '_deps/fusm-build/bin/fusm build' app/build/build.ninja", "2\n");

    /* It brings no tests, install rules or warning flags into its parent. */
    expect_output(
        "cmake --install app/build --prefix installed >/dev/null && test ! -e installed && "
        "find app/build -name CTestTestfile.cmake && "
        "ninja -C app/build -t commands app | grep '/app/main.c$' | grep -c -v -e ' -W'",
        "1\n");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_project_fetches_fusm_and_builds_its_matchers),
    };
    return cmocka_run_group_tests(tests, user_set_up, NULL);
}
