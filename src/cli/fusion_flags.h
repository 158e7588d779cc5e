/* The options that say how the primaries are protected. */
#ifndef FUSM_CLI_FUSION_FLAGS_H
#define FUSM_CLI_FUSION_FLAGS_H

#include "cli/options.h"
#include "frontend/spec.h"
#include "fusion/fusion.h"

struct fusion_flags {
    uint64_t faults, copies; /* OPTION_UNSET leaves the spec's value */
    /* As in fusion_options, where 0 is the default. The effort is in millions of steps. */
    uint64_t delta_states, delta_events, decompose, group_states, effort;
    bool incremental;
    string_vec backup_paths;
    /* Not options: how the primaries were read, and so how the backups' files are. */
    struct spec_options reading;
    const struct spec_file *files; /* as in spec_source */
    size_t file_count;
    struct spec given; /* the machines in those files */
};

/* The table for an option_group whose target is a `struct fusion_flags`. */
extern const struct cli_option fusion_flag_table[];

/* The flags with no option given. */
struct fusion_flags fusion_flags_new(void);

/* Runs the fusion pass on the spec as the flags say. The flags must outlive the result. */
bool fusion_flags_apply(struct fusion_flags *flags, const struct spec *spec, struct fusion *fusion,
                        struct diag *diag);

void fusion_flags_free(struct fusion_flags *flags);

#endif
