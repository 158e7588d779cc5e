/* The Debian package, made by CPack and unpacked in a folder. */
#include "package/user.h"

#include <stdbool.h>

static void unpack(void)
{
    static bool done;
    need_programs("cpack dpkg-deb dpkg-shlibdeps file");
    if (!done)
        expect_success("cpack --config \"$BUILD/CPackConfig.cmake\" -B \"$PWD/made\" && "
                       "mv made/fusm_*.deb fusm.deb && dpkg-deb --raw-extract fusm.deb root");
    done = true;
}

static void it_holds_the_compiler_the_runtime_and_the_manual(void **state)
{
    (void)state;
    unpack();
    expect_output(
        "cd root/usr && find . ! -type d ! -path './share/doc/fusm/*/*' "
        "! -path './share/fusm/runtime/*.[ch]' | "
        "sed -E 's,^./lib/[^/]*-linux-[^/]*,./lib,; s,Targets-[a-z]*,Targets-TYPE,' | sort",
        "./bin/fusm\n"
        "./include/fusm.h\n"
        "./lib/cmake/fusm/AddMatcher.cmake\n"
        "./lib/cmake/fusm/fusmConfig.cmake\n"
        "./lib/cmake/fusm/fusmConfigVersion.cmake\n"
        "./lib/cmake/fusm/fusmTargets-TYPE.cmake\n"
        "./lib/cmake/fusm/fusmTargets.cmake\n"
        "./lib/libfusm.a\n"
        "./lib/libfusm.so\n"
        "./lib/libfusm.so.1\n"
        "./lib/pkgconfig/fusm-shared.pc\n"
        "./lib/pkgconfig/fusm.pc\n"
        "./lib/systemd/system/fusm-worker@.service\n"
        "./lib/systemd/system/fusm@.service\n"
        "./share/bash-completion/completions/fusm\n"
        "./share/doc/fusm/CONTRIBUTING.md\n"
        "./share/doc/fusm/README.md\n"
        "./share/man/man1/fusm.1\n");
    expect_success(
        "cd root/usr/share/doc/fusm && test -s docs/tutorial.md -a -s examples/alerts.fusm");
    expect_output("diff -r -x CMakeLists.txt root/usr/share/fusm/runtime \"$SOURCE/runtime\"", "");
    expect_output("dpkg-deb --contents fusm.deb | awk '{ print $2 }' | sort -u", "root/root\n");
    expect_output("find root/usr ! -type l '(' -perm /022 -o ! -perm -444 ')'", "");
}

static void it_depends_on_every_library_that_the_compiler_loads(void **state)
{
    (void)state;
    unpack();
    expect_success(
        "dpkg-deb --field fusm.deb Depends | tr , '\\n' | awk '{ print $1 }' | sort >depends && "
        "grep -x libllvm$LLVM_MAJOR depends");
    expect_output("readelf -d root/usr/bin/fusm | sed -n 's/.*NEEDED.*\\[\\(.*\\)\\]/\\1/p' | "
                  "while read -r library; do "
                  "    xargs -I @ dpkg-query --listfiles @:$(dpkg --print-architecture) <depends | "
                  "        grep -qF \"/$library\" || echo \"nothing brings $library\"; "
                  "done; sed -n '/-dev$/p' depends",
                  "");
    expect_success(
        "grep -q ldconfig root/DEBIAN/postinst && grep -q '^libfusm 1 fusm' root/DEBIAN/shlibs");
}

static void a_project_finds_it_with_find_package(void **state)
{
    (void)state;
    unpack();
    copy_app("app");
    expect_success(
        "cmake -S app -B app/build \"-DCMAKE_PREFIX_PATH=$PWD/root/usr\" && "
        "cmake --build app/build --verbose >log && grep -q 'root/usr/bin/fusm build' log");
    expect_output("app/build/app", app_output);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_holds_the_compiler_the_runtime_and_the_manual),
        cmocka_unit_test(it_depends_on_every_library_that_the_compiler_loads),
        cmocka_unit_test(a_project_finds_it_with_find_package),
    };
    return cmocka_run_group_tests(tests, user_set_up, NULL);
}
