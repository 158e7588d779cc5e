/* The pipeline that every command shares: SOURCE to primaries to backups. */
#ifndef FUSM_CLI_COMPILE_H
#define FUSM_CLI_COMPILE_H

#include "backend/backend.h"
#include "cli/fusion_flags.h"
#include "cli/source_flags.h"

struct compilation {
    /* Filled by the command, through the option groups and source_take_operands. */
    struct source_flags source;
    struct fusion_flags protection;
    /* Filled by compile(). */
    struct spec spec;
    struct fusion fusion;
};

/* A compilation with no option given. */
struct compilation compilation_new(void);

/* Runs the front end and the fusion pass. */
bool compile(struct compilation *compilation, struct diag *diag);

/* The result, ready for the back end, with the default target. */
struct backend_input compilation_input(const struct compilation *compilation);

void compilation_free(struct compilation *compilation);

#endif
