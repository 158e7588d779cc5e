/* What the command line gives a job: its machines, its options and its limits. */
#ifndef FUSM_CLUSTER_PROTOCOL_SETTINGS_H
#define FUSM_CLUSTER_PROTOCOL_SETTINGS_H

#include "cluster/protocol/dealing.h"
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
    uint64_t fingerprint;        /* of all its machines, backups included, and their dealing */
    struct dealing dealing;
    const void *bundle; /* what a worker on another host needs to compile the same */
    size_t bundle_size;
    /* If not null, `matcher` has no code. This gives one with that of some machines, which lasts
     * until the next call; null after a message. Its context is the cluster_compiler's. */
    const fusm_matcher *(*compile_machines)(void *context, const bool *machines, struct diag *diag);
};

/* The paths may be null. */
struct nats_options {
    const char *url, *job;
    const char *credentials, *authorities, *certificate, *key;
};

struct cluster_options {
    struct rows_format format;
    bool lines; /* the primaries are line machines */
    struct service_options service;
    const char *journal_path; /* may be null */
    string_vec injections;    /* each KIND:ROLE@POSITION */
    uint64_t workers;         /* for the primaries; 0 chooses */
    uint64_t timeout_ms, audit_ms, partitions, max_keys;
    struct nats_options nats; /* without a URL the workers are local */
    uint64_t replicas;        /* of the NATS streams; 0 chooses */
    bool standby;
    const char *from, *to; /* may be null */
    bool marks;            /* the input is read as a source, and so can be read again from a mark */
    uint64_t rows_hash;    /* of all that decides the rows, beside the input */
    /* By byte: the least that no machine tells from it. Sent in its place, it makes the input
     * compress much better. Null sends the bytes as they are. */
    const uint8_t *stand_ins;
    const struct schema *schema; /* may be null */
    scan_count_sure *count_sure;
    const void *context;
};

/* Fills in the matcher, dealing and fingerprint from the bundle. They last until the next call. */
typedef bool cluster_compiler(void *context, struct cluster_program *program, struct diag *diag);

#endif
