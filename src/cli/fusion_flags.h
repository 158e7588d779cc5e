/* The options that say how the primaries are protected. */
#ifndef FUSM_CLI_FUSION_FLAGS_H
#define FUSM_CLI_FUSION_FLAGS_H

#include "cli/options.h"
#include "frontend/spec.h"
#include "fusion/fusion.h"

struct fusion_flags {
    uint64_t faults, copies; /* OPTION_UNSET leaves the spec's value */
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
