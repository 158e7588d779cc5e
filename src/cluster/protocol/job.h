/* What the agent and all workers of a job agree on. */
#ifndef FUSM_CLUSTER_PROTOCOL_JOB_H
#define FUSM_CLUSTER_PROTOCOL_JOB_H

#include "cluster/protocol/dealing.h"
#include "monitor/row.h"
#include "support/arena.h"

#include <fusm.h>
#include <stdbool.h>

/* A worker's keys are split by their hash, so that they can be shown a few at a time. */
#define JOB_SHARDS 256

/* The machines that one worker runs. A row holds a state of each. */
struct role {
    const char *name;
    /* Its cells are whole bytes, and the value with all bits set is never a state. */
    struct row_layout layout;
    u32_vec primaries; /* those that it reports for, in rising order; none for a backup */
    u32_vec columns;   /* of timed monitors, by the matcher's worker number */
};

struct job_terms {
    uint64_t run; /* drawn at random */
    uint64_t partitions, timeout_ms, max_keys;
    struct dealing dealing;
};

struct job {
    const fusm_matcher *matcher; /* borrowed */
    struct job_terms terms;
    bool has_events; /* otherwise the input is bytes, and its states have the empty key */
    bool timed;      /* the roles then have no cells; see column_orders.h */
    unsigned faults; /* the workers of a partition that may be lost at once */
    struct role *roles;
    size_t role_count;
    struct arena names;
};

void job_init(struct job *job, const fusm_matcher *matcher, struct job_terms terms);
/* A zeroed job is fine. */
void job_free(struct job *job);

bool role_reports_for(const struct role *role, uint64_t primary);

/* Never 0, and as good as unique among all hosts. */
uint64_t job_new_id(void);
/* A clock that never goes back. */
uint64_t job_now_ms(void);

/* Both take hash_bytes of the key. */
static inline size_t job_shard(uint64_t hash)
{
    return hash % JOB_SHARDS;
}

static inline size_t job_partition(const struct job *job, uint64_t hash)
{
    return (hash >> 32) * job->terms.partitions >> 32;
}

#endif
