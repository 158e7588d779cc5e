/* An agent's hold on a job. Whoever has the lease owns the job's name, but may lose it at any
 * moment without knowing. So nothing rests on the lease alone: each write to STREAM_JOB names the
 * write before it, and a successor's first write makes all of the old agent's fail.
 *
 * nats_job.c keeps the hold, and nats_claim.c gets it. A call that fails has said why, unless a
 * signal came. */
#ifndef FUSM_CLUSTER_TRANSPORT_NATS_JOB_H
#define FUSM_CLUSTER_TRANSPORT_NATS_JOB_H

#include "cluster/transport/nats_offer.h"

/* The caller sets the first five fields of a zeroed one. */
struct registration {
    struct link *link;
    struct offer offer;
    const char *bundle;
    uint64_t replicas; /* 0 chooses */
    uint64_t workers;

    /* For one thread at a time. */
    bool held;     /* the job's name is this agent's */
    bool recorded; /* it has written its first record */
    struct expectation lease;
    uint64_t renewed_ms;
    /* For the agent's own thread. */
    struct expectation last_write;
    struct text record; /* empty until there is one */
    /* For any thread. */
    atomic_bool told_lost;
    atomic_bool store_lost; /* the server has lost STREAM_JOB, and registration_restore is due */
};

/* ---- nats_claim.c ---- */

enum claim_manner {
    CLAIM_AT_ONCE, /* it fails if there is a lease */
    CLAIM_IF_DEAD, /* it first waits to see whether a lease is still renewed */
    CLAIM_AS_STANDBY,
};

enum claim {
    CLAIM_MADE,
    CLAIM_NEEDLESS, /* the job ended while the standby waited */
    CLAIM_FAILED,
};

/* Starts a run, unless the job has a living agent. A standby waits for that agent's death
 * instead, and goes on with its run: the offer's terms and the record are then that run's. The
 * caller ends with registration_end whatever happens. */
enum claim registration_claim(struct registration *registration, enum claim_manner manner,
                              struct diag *diag);

/* ---- nats_job.c ---- */

/* Renews the lease if that is due. LINK_CONFLICT if another agent has taken it. */
enum link_result registration_renew(struct registration *registration, struct diag *diag);
/* Says so, unless another thread has, and returns false. */
bool registration_is_lost(struct registration *registration, struct diag *diag);

/* Both write to STREAM_JOB, and wait out trouble. */
bool registration_put(struct registration *registration, const char *key, struct message notice,
                      struct diag *diag);
bool registration_record(struct registration *registration, struct cursor record,
                         struct diag *diag);
/* Writes the record and the bundle anew. */
bool registration_restore(struct registration *registration, struct diag *diag);

/* Tells the workers that there is something new for them to look at. */
void registration_announce(const struct registration *registration);
/* Tells them that the job is over and deletes its streams, or else leaves it all to a standby. */
void registration_end(struct registration *registration, bool hand_over, struct diag *diag);

/* For nats_claim.c: one attempt each. */
enum link_result registration_make_stream(struct registration *registration, const char *stream,
                                          struct diag *diag);
enum link_result registration_write_record(struct registration *registration);

#endif
