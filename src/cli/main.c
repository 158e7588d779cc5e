/* Picks the command, and makes sure that a failed write is never taken for success. */
#include "cli/options.h"

#include "frontend/suggest.h"
#include "support/closed_pipe.h"

#include <errno.h>
#include <signal.h>
#include <string.h>

/* commands.inc has a line COMMAND(name) for each file command_<name>.c. */
#define COMMAND(name) extern const struct command command_##name;
#include "commands.inc"
#undef COMMAND

static const struct command *const commands[] = {
#define COMMAND(name) &command_##name,
#include "commands.inc"
#undef COMMAND
};

static void print_overview(FILE *stream)
{
    fputs("Usage: fusm COMMAND [OPTION...]\n\n"
          "Compiles regexes and state machines into native matchers that survive faults.\n\n"
          "Commands:\n",
          stream);
    for (size_t i = 0; i < COUNT_OF(commands); i++)
        fprintf(stream, "  %-8s%s\n", commands[i]->name, commands[i]->summary);
    fputs("\n'fusm COMMAND --help' gives a command's options and examples, and 'fusm --version' "
          "the version.\n",
          stream);
}

static int dispatch(int argc, char **argv, struct diag *diag)
{
    if (argc < 2) {
        print_overview(stderr);
        return EXIT_BAD_INPUT;
    }
    if (strcmp(argv[1], "--help") == 0 || strcmp(argv[1], "-h") == 0) {
        print_overview(stdout);
        return EXIT_OK;
    }
    if (strcmp(argv[1], "--version") == 0) {
        puts("fusm " FUSM_VERSION_TEXT);
        return EXIT_OK;
    }
    struct suggestion nearest = {.wrong = argv[1]};
    suggestion_offer(&nearest, "--help");
    suggestion_offer(&nearest, "--version");
    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        if (strcmp(argv[1], commands[i]->name) == 0)
            return commands[i]->run(argc - 1, argv + 1, diag);
        suggestion_offer(&nearest, commands[i]->name);
    }
    if (nearest.best)
        diag_error(diag, "unknown command '%s'; did you mean '%s'?", argv[1], nearest.best);
    else
        diag_error(diag, "unknown command '%s'; see 'fusm --help'", argv[1]);
    return EXIT_BAD_INPUT;
}

int main(int argc, char **argv)
{
    /* A closed pipe or a file size limit then fails the write, and the command can clean up. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    /* Each message is then one write, so those of workers that share a log do not mix. */
    setvbuf(stderr, NULL, _IOLBF, 0);
    alloc_name_limit();
    struct diag diag = {.stream = stderr};
    int status = dispatch(argc, argv, &diag);
    errno = 0;
    if ((fflush(stdout) != 0 || ferror(stdout)) && status < EXIT_BAD_INPUT) {
        tell_of_failed_output(errno, &diag);
        status = EXIT_BAD_INPUT;
    }
    return status;
}
