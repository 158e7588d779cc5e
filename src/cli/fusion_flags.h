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
    bool incremental, parity;
    string_vec backup_paths;
    /* Not options. */
    const struct spec_file *files; /* as in spec_source */
    size_t file_count;
    struct spec given; /* the machines in those files */
};

/* The table for an option_group whose target is a `struct fusion_flags`. */
extern const struct cli_option fusion_flag_table[];

/* The flags with no option given. */
struct fusion_flags fusion_flags_new(void);

/* Fills `given`, reading the files as the primaries were read. */
bool fusion_flags_load_given(struct fusion_flags *flags, const struct spec *spec,
                             const struct spec_options *reading, struct diag *diag);
/* What the flags and the spec ask for together, but for the given backups. */
struct fusion_options fusion_flags_options(const struct fusion_flags *flags,
                                           const struct spec *spec);
void fusion_flags_free(struct fusion_flags *flags);

#endif
