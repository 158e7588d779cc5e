/* A job as it stands on NATS: the agent's lease, which states its terms, its bundle and its
 * streams. The agent puts them up and takes them down, and workers read them. */
#ifndef FUSM_CLUSTER_TRANSPORT_NATS_JOB_H
#define FUSM_CLUSTER_TRANSPORT_NATS_JOB_H

#include "cluster/protocol/job.h"
#include "cluster/transport/nats_link.h"

#define STREAM_LEASES "leases"
#define STREAM_JOB "job"
#define STREAM_REPLIES "replies"

/* In STREAM_REPLIES. */
#define KEY_REPLY "reply"
#define KEY_NOTICE "notice"

struct name orders_stream(size_t partition);
struct name lease_key(uint64_t worker);
struct name assignment_key(uint64_t worker);

struct offer {
    struct job_terms terms;
    uint64_t fingerprint, bundle_size;
};

/* ---- For the agent ---- */

/* The caller sets the first two fields of a zeroed one. */
struct registration {
    struct link *link;
    struct offer offer;
    uint64_t replicas;
    bool held;         /* the job's name is this agent's */
    uint64_t sequence; /* of its lease */
    uint64_t renewed_ms;
};

/* Fails if the job has a living agent. `replicas` may be 0. The caller ends with
 * registration_delete whether or not this succeeds. */
bool registration_create(struct registration *registration, const void *bundle, uint64_t replicas,
                         struct diag *diag);
/* Renews the lease if that is due. LINK_CONFLICT if another agent has taken it. */
enum link_result registration_renew(struct registration *registration);
/* Tells the workers that there is something new for them to look at. */
void registration_announce(const struct registration *registration);
/* Tells them that the job is over, and deletes its streams. */
void registration_delete(struct registration *registration, struct diag *diag);

/* ---- For workers ---- */

/* LINK_GARBLED if the lease is not one that this version understands. */
enum link_result offer_read(struct link *link, struct offer *offer);
/* Replaces `bundle`. LINK_ABSENT until all of it is there. */
enum link_result offer_read_bundle(struct link *link, const struct offer *offer,
                                   struct text *bundle);

#endif
