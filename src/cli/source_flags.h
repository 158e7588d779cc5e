/* The options and operands that say what to compile. */
#ifndef FUSM_CLI_SOURCE_FLAGS_H
#define FUSM_CLI_SOURCE_FLAGS_H

#include "cli/options.h"
#include "frontend/spec.h"

struct source_flags {
    struct spec_source source;
    struct spec_options options;
    bool compact;
    const char *dump; /* a stage, or null */
};

/* The table for an option_group whose target is a `struct source_flags`. */
extern const struct cli_option source_flag_table[];

/* Moves SOURCE from the front of `operands` into the flags, unless -e or -f gave it. */
bool source_take_operands(struct source_flags *flags, string_vec *operands, struct diag *diag);

void source_flags_free(struct source_flags *flags);

#endif
