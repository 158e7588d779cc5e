/* What an agent tells of its job on NATS: in its lease, in its record and in the bundle. */
#ifndef FUSM_CLUSTER_TRANSPORT_NATS_OFFER_H
#define FUSM_CLUSTER_TRANSPORT_NATS_OFFER_H

#include "cluster/protocol/job.h"
#include "cluster/transport/nats_store.h"

/* In STREAM_LEASES. */
#define KEY_AGENT "agent"
#define KEY_STANDBY "standby"
struct name lease_key(uint64_t worker);
/* In STREAM_JOB. */
#define KEY_RECORD "record"
struct name assignment_key(uint64_t worker);
struct name bundle_key(uint64_t offset);

struct offer {
    struct job_terms terms;
    uint64_t fingerprint, bundle_size;
    uint64_t form;      /* a hash of what a standby must have in common with the agent */
    uint64_t agent;     /* its id */
    uint64_t takeovers; /* before it, in this run */
    uint64_t over;      /* 1 once the run has ended */
};

/* Replaces `bytes` with the offer and then `more`. */
void offer_encode(const struct offer *offer, struct cursor more, struct text *bytes);
/* Takes any bytes. Replaces `more`, which may be null. */
bool offer_decode(const struct text *value, struct offer *offer, struct text *more);

/* Both give LINK_GARBLED for what this version does not understand. `sequence` may be null. */
enum link_result offer_read(struct link *link, struct offer *offer, uint64_t *sequence);
/* Replaces `more`, which may be null. */
enum link_result offer_read_record(struct link *link, struct offer *offer, struct text *more);

/* Replaces `bundle`. LINK_ABSENT until all of it is there. */
enum link_result offer_read_bundle(struct link *link, const struct offer *offer,
                                   struct text *bundle);

#endif
