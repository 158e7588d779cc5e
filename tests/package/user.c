/* A user's environment, and checks of what commands do there. */
#include "package/user.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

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
    succeeds(
        "cmake --install \"$BUILD\" --component fusm --prefix \"$PWD/first\" && mv first moved");
    return 0;
}

struct run_result user_run(const char *command)
{
    return run_shell("PATH=\"$PWD/moved/bin:$PATH\"\n%s", command);
}

static void require(bool met, const char *command, struct run_result *result)
{
    if (!met) {
        fprintf(stderr, "$ %s\n%s%s", command, result->out.bytes, result->err.bytes);
        fail_msg("the command above ended with status %d", result->status);
    }
    run_result_free(result);
}

void succeeds(const char *command)
{
    struct run_result result = user_run(command);
    require(result.status == 0, command, &result);
}

void prints(const char *command, const char *output)
{
    struct run_result result = user_run(command);
    bool same = strcmp(result.out.bytes, output) == 0;
    if (!same)
        fprintf(stderr, "This was expected:\n%s", output);
    require(result.status == 0 && same, command, &result);
}

void fails_saying(const char *command, const char *words)
{
    struct run_result result = user_run(command);
    bool said = strstr(result.out.bytes, words) || strstr(result.err.bytes, words);
    if (!said)
        fprintf(stderr, "This was expected: %s\n", words);
    require(result.status != 0 && said, command, &result);
}

void need_programs(const char *programs)
{
    struct run_result result =
        run_shell("for program in %s; do command -v $program || exit; done", programs);
    int status = result.status;
    run_result_free(&result);
    if (status != 0) {
        print_message("skipped: needs %s\n", programs);
        skip();
    }
}

void copy_app(const char *folder)
{
    setenv("APP", folder, 1);
    succeeds("rm -rf \"$APP\" && cp -R \"$SOURCE/tests/package/app\" \"$APP\" && "
             "chmod -R u+w \"$APP\"");
}
