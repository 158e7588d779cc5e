/* The paper's system model: each machine runs in a worker process, and an agent gives them all the
 * same input, audits their states and repairs them. docs/cluster.md describes the protocol.
 *
 *     agent.c    the loop: window.c in, one crew.c for each partition, printer.c out
 *     worker.c   what a worker does with an order, on the states in store.c
 *     local.c, nats_*.c   the two transports between them */
#ifndef FUSM_CLUSTER_CLUSTER_H
#define FUSM_CLUSTER_CLUSTER_H

#include "scan/scan.h"

enum {
    CLUSTER_MAX_LOCAL_WORKERS = 256,
    CLUSTER_MAX_WORKERS = 4096,
    CLUSTER_MAX_PARTITIONS = 256,
    CLUSTER_LEAST_TIMEOUT_MS = 200,
    CLUSTER_MOST_TIMEOUT_MS = 3600000,
};

/* What was compiled. All of it is borrowed. */
struct cluster_program {
    const fusm_matcher *matcher; /* with fusm_feed_one */
    uint64_t fingerprint;        /* of all its machines, backups included */
    const void *recipe;          /* what a worker on another host needs to compile the same */
    size_t recipe_size;
};

/* The paths may be null. */
struct nats_options {
    const char *url, *job;
    const char *credentials, *authorities, *certificate, *key;
};

struct cluster_options {
    struct rows_format format;
    bool lines;               /* the primaries are line machines */
    const char *journal_path; /* may be null */
    string_vec injections;    /* each KIND:ROLE@POSITION */
    uint64_t timeout_ms, audit_ms, partitions, max_keys;
    struct nats_options nats; /* without a URL the workers are local */
    uint64_t replicas;        /* of the NATS streams; 0 chooses */
    scan_looks_ahead *looks_ahead;
    const void *context;
};

/* Is the agent of a job, and prints its rows on standard output. If a signal ended it,
 * interrupt_signal gives that after. */
enum scan_result cluster_run(const struct cluster_program *program,
                             const struct cluster_options *options, const char *path,
                             struct diag *diag);

/* Fills in the matcher and fingerprint from the recipe. They last until the next call. */
typedef bool cluster_compiler(void *context, struct cluster_program *program, struct diag *diag);

/* Is a worker of a job on NATS, until the job ends or a signal comes. */
bool cluster_serve(const struct nats_options *options, cluster_compiler *compile, void *context,
                   struct diag *diag);

#endif
