/* How many workers a job's primaries get, and what that asks of their backups. */
#ifndef FUSM_CLI_WORKERS_H
#define FUSM_CLI_WORKERS_H

#include "cluster/protocol/dealing.h"
#include "frontend/spec.h"
#include "fusion/fusion.h"

struct worker_count {
    uint64_t wanted;        /* --workers, or 0 */
    uint64_t most;          /* without that: the roles above which it is chosen; 0 for any number */
    struct dealing dealing; /* the outcome */
};

/* Settles the dealing, and changes the options to suit it. */
bool workers_fit(struct worker_count *count, const struct spec *spec,
                 struct fusion_options *options, struct diag *diag);

#endif
