/* Runs a job while its workers are killed, stopped and corrupted at seeded moments, never more than
 * two at once, and compares its rows with a scan's. */
#ifndef FUSM_TESTS_CLUSTER_CHAOS_H
#define FUSM_TESTS_CLUSTER_CHAOS_H

#include "cluster/harness.h"

struct chaos {
    uint64_t seed;      /* FUSM_CHAOS_SEED in the environment is added to it */
    const char *source; /* the arguments that run and scan share */
    const char *extra;  /* those of run alone */
    const char *nats;   /* the URL; null for local workers. `source` is then just a spec */
    bool by_line;
    const char *primary; /* whose states are corrupted, as are those of `backup` */
    const char *backup;
    size_t workers;
    unsigned kills, stops, corruptions; /* each corruption is followed by a lie */
};

void chaos_run(const struct chaos *chaos);

#endif
