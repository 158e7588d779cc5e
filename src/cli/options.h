/* Command-line options, described once in tables that drive both parsing and --help. */
#ifndef FUSM_CLI_OPTIONS_H
#define FUSM_CLI_OPTIONS_H

#include "support/diag.h"
#include "support/vec.h"

/* The value of a number option that the user may leave out, where 0 is a real choice. */
#define OPTION_UNSET UINT64_MAX

enum option_kind {
    OPTION_FLAG,   /* bool */
    OPTION_TEXT,   /* const char * */
    OPTION_NUMBER, /* uint64_t, from `least` to `most` */
    OPTION_LIST,   /* string_vec: the option may be repeated */
    OPTION_WHEN,   /* enum when: the value may be left out */
};

enum when {
    WHEN_AUTO,
    WHEN_ALWAYS,
    WHEN_NEVER,
};

struct cli_option {
    const char *name; /* without the dashes; empty if there is no long form; null ends a table */
    char letter;      /* 0 if there is no short form */
    enum option_kind kind;
    size_t offset;     /* of the field in the group's target */
    const char *value; /* what --help calls the value */
    const char *help;
    uint64_t least, most;
};

struct option_group {
    const char *title; /* null ends a list of groups */
    const struct cli_option *options;
    void *target; /* fields of options that are not given keep their values */
};

struct command {
    const char *name;
    const char *summary;  /* one line */
    const char *usage;    /* what follows "fusm NAME" */
    const char *examples; /* indented lines, each ending in a newline */
    /* argv[0] is the command's name. Returns an exit_status. */
    int (*run)(int argc, char **argv, struct diag *diag);
    /* May be null, and may give null: what to say of a letter that is no option. */
    const char *(*advice)(char letter);
};

enum exit_status {
    EXIT_OK = 0,
    EXIT_NO_MATCH = 1,
    EXIT_BAD_INPUT = 2,
    EXIT_UNRECOVERABLE = 3,
};

/* Fills the groups' targets and appends the other words to `operands`. Returns false if the command
 * is over, because --help was answered or the usage was wrong; `status` then says how it ends. */
bool options_parse(const struct command *command, const struct option_group *groups, int argc,
                   char **argv, string_vec *operands, int *status, struct diag *diag);

#endif
