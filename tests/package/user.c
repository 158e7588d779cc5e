/* A user's environment, and checks of what commands do there. */
#include "package/user.h"

#include <stdlib.h>

const char app_output[] = "primary 0 ends at 13\n"
                          "primary 1 ends at 28\n"
                          "primary 1 ends at 3\n"
                          "switch is in state 1 of 2\n";

int user_set_up(void **state)
{
    (void)state;
    /* What `make test`, or a Git hook, hands down would steer the builds and repositories here. */
    static const char *const inherited[] = {"MAKEFLAGS", "MAKELEVEL", "DESTDIR", "GIT_DIR",
                                            "GIT_INDEX_FILE"};
    for (size_t i = 0; i < sizeof inherited / sizeof *inherited; i++)
        unsetenv(inherited[i]);
    setenv("CMAKE_GENERATOR", FUSM_GENERATOR, 1);
    setenv("LC_ALL", "C", 1);
    setenv("SOURCE", source_path("."), 1);
    setenv("BUILD", FUSM_BUILD_DIR, 1);
    setenv("LLVM_DIR", FUSM_LLVM_DIR, 1);
    setenv("LLVM_MAJOR", FUSM_LLVM_MAJOR, 1);
    return 0;
}

int user_install(void **state)
{
    user_set_up(state);
    setenv("PREFIX", scratch_path("moved"), 1);
    setenv("LIBDIR", scratch_path("moved/" FUSM_LIBDIR), 1);
    setenv("CMAKE_PREFIX_PATH", scratch_path("moved"), 1);
    setenv("PKG_CONFIG_PATH", scratch_path("moved/" FUSM_LIBDIR "/pkgconfig"), 1);
    /* Naming the component spares install_manifest.txt, which lists a real install's files. */
    expect_success(
        "cmake --install \"$BUILD\" --component fusm --prefix \"$PWD/first\" && mv first moved");
    use_programs_in(scratch_path("moved/bin"));
    return 0;
}

void copy_app(const char *folder)
{
    setenv("APP", folder, 1);
    expect_success("rm -rf \"$APP\" && cp -R \"$SOURCE/tests/package/app\" \"$APP\" && "
                   "chmod -R u+w \"$APP\"");
}
