/* JetStream's calls on the two streams of a job. Each is one attempt.
 *
 *     leases   key `agent`, which also states the job's terms, `standby`, and each worker's id;
 *              they expire
 *     job      keys `recipe.N` (the bundle), `seat.ID` (a worker's assignment) and `record` (what
 *              a standby needs); only the agent writes them
 *
 * Stream S of job J is named fusm_S_J, and keeps the last value of each key. They are used as
 * streams and not as KV buckets, whose calls do not say why they failed. */
#ifndef FUSM_CLUSTER_TRANSPORT_NATS_STORE_H
#define FUSM_CLUSTER_TRANSPORT_NATS_STORE_H

#include "cluster/transport/nats_link.h"

#define STREAM_LEASES "leases"
#define STREAM_JOB "job"

struct stream_terms {
    uint64_t max_age_ms, max_bytes; /* 0 for no limit */
    uint64_t replicas;
};

/* LINK_CONFLICT if it is there, with other terms. */
enum link_result store_create(struct link *link, const char *stream, struct stream_terms terms);
/* Changes the age at which keys expire. */
enum link_result store_set_age(struct link *link, const char *stream, uint64_t max_age_ms);
enum link_result store_delete(struct link *link, const char *stream);
/* Drops the messages before `sequence`. */
enum link_result store_purge(struct link *link, const char *stream, uint64_t sequence);
/* Drops one message, if it is still there. */
enum link_result store_remove(struct link *link, const char *stream, uint64_t sequence);
/* On LINK_OK the caller destroys `info`, which lists the subjects if asked to. */
enum link_result store_describe(struct link *link, const char *stream, bool subjects,
                                jsStreamInfo **info);

/* What a write expects of the last message before it. Its sequence is 0 if there is none. */
struct expectation {
    enum {
        EXPECT_IN_KEY,
        EXPECT_IN_STREAM
    } where;
    uint64_t sequence;
};

/* On LINK_OK the expectation, which may be null, gets the new message's sequence number. */
enum link_result store_put(struct link *link, const char *stream, const char *key,
                           struct cursor bytes, struct expectation *expected);
/* Replaces `value`. `sequence` may be null. */
enum link_result store_get(struct link *link, const char *stream, const char *key,
                           struct text *value, uint64_t *sequence);

#endif
