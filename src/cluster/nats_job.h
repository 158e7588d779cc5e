/* A job as it stands on NATS: the agent's lease, which states its terms, its recipe and its
 * streams. The agent puts them up and takes them down, and workers read them. */
#ifndef FUSM_CLUSTER_NATS_JOB_H
#define FUSM_CLUSTER_NATS_JOB_H

#include "cluster/job.h"
#include "cluster/nats_link.h"

#define STREAM_LEASES "leases"
#define STREAM_JOB "job"
#define STREAM_REPLIES "replies"

/* In STREAM_REPLIES. */
#define KEY_REPLY "reply"
#define KEY_NOTICE "notice"

struct name orders_stream(size_t partition);
struct name lease_key(uint64_t worker);
struct name seat_key(uint64_t worker);

struct offer {
    struct job_terms terms;
    uint64_t fingerprint, recipe_size;
};

/* ---- For the agent ---- */

/* The caller sets the first two fields of a zeroed one. */
struct posting {
    struct link *link;
    struct offer offer;
    uint64_t replicas;
    bool held;         /* the job's name is this agent's */
    uint64_t sequence; /* of its lease */
    uint64_t renewed_ms;
};

/* Fails if the job has a living agent. `replicas` may be 0. The caller ends with posting_take_down
 * whether or not this succeeds. */
bool posting_put_up(struct posting *posting, const void *recipe, uint64_t replicas,
                    struct diag *diag);
/* Renews the lease if that is due. LINK_CONFLICT if another agent has taken it. */
enum link_result posting_renew(struct posting *posting);
/* Tells the workers that there is something new for them to look at. */
void posting_nudge(const struct posting *posting);
/* Tells them that the job is over, and deletes its streams. */
void posting_take_down(struct posting *posting, struct diag *diag);

/* ---- For workers ---- */

/* LINK_GARBLED if the lease is not one that this version understands. */
enum link_result offer_read(struct link *link, struct offer *offer);
/* Replaces `recipe`. LINK_ABSENT until all of it is there. */
enum link_result offer_read_recipe(struct link *link, const struct offer *offer,
                                   struct text *recipe);

#endif
