/* A connection to NATS, and JetStream's calls on the streams of one job.
 *
 *     leases    key `agent`, which also states the job's terms, and each worker's id; they expire
 *     job       keys `recipe.N` (the bundle) and `seat.ID` (a worker's assignment), each with its
 * last value ordersN   the orders to partition N replies   the workers' replies, and their notices
 *
 * Stream S of job J is named fusm_S_J, and key K in it has the subject fusm.J.S.K. They are used as
 * streams and not as KV buckets, whose calls do not say why they failed. */
#ifndef FUSM_CLUSTER_TRANSPORT_NATS_LINK_H
#define FUSM_CLUSTER_TRANSPORT_NATS_LINK_H

#include "cluster/protocol/settings.h"
#include "cluster/protocol/wire.h"

#include <nats/nats.h>
#include <stdatomic.h>

enum {
    LINK_MAX_JOB_NAME = 64,
    LINK_OUTAGE_LIMIT_MS = 120000,
    RENEWALS_PER_LEASE = 4,
};

/* A stream, a key or a subject. */
struct name {
    char text[160];
};

__attribute__((format(printf, 1, 2))) struct name name_of(const char *format, ...);

/* Its calls may be made from several threads, but for those that take a diag. */
struct link {
    const char *job;
    natsConnection *connection;
    jsCtx *jetstream;
    int64_t wait_ms;              /* for the answer to a call */
    _Atomic uint64_t troubled_ms; /* when a call last failed or the connection broke; 0 if never */
    _Atomic uint64_t reconnects;
    atomic_bool has_jetstream; /* it has answered once */
    VEC(natsSubscription *) retired;
};

enum link_result {
    LINK_OK,
    LINK_ABSENT,   /* no such stream, or no such key */
    LINK_CONFLICT, /* the key is not at the expected sequence number */
    LINK_NOT_CLUSTERED,
    LINK_GARBLED, /* the value makes no sense; only callers find that */
    LINK_REFUSED, /* for a reason that waiting will not change */
    LINK_TROUBLE,
};

/* The link must stay where it is. The caller ends with link_close whether or not this succeeds. */
bool link_open(struct link *link, const struct nats_options *options, struct diag *diag);
void link_close(struct link *link);
/* Makes calls give up soon enough for a lease of this length to be renewed in time. */
void link_set_lease(struct link *link, uint64_t timeout_ms);

/* Ends a subscription; null is fine. libnats may still be handing it a message, and would crash if
 * it were freed now. That is safe once a later call has been answered, and link_bury then does it.
 * Only one thread at a time may use these two. */
void link_retire(struct link *link, natsSubscription *subscription);
void link_bury(struct link *link);

struct name link_stream_name(const struct link *link, const char *stream);
struct name link_subject(const struct link *link, const char *stream, const char *key);
/* Where the agent tells waiting workers, without any guarantee, to look again. */
struct name link_news_subject(const struct link *link);
jsOptions link_call_options(const struct link *link);
/* Reads the outcome of a call of libnats, and notes any trouble. */
enum link_result link_judge(struct link *link, natsStatus status, jsErrCode code);

/* ---- Each of these is one attempt ---- */

struct stream_terms {
    bool keyed;          /* only each key's last message is kept */
    uint64_t max_age_ms; /* 0 for ever */
    uint64_t replicas;
};

enum link_result link_create(struct link *link, const char *stream, struct stream_terms terms);
enum link_result link_delete(struct link *link, const char *stream);
/* Drops the messages before `sequence`. */
enum link_result link_purge(struct link *link, const char *stream, uint64_t sequence);
/* On LINK_OK the caller destroys `info`, which lists the subjects if asked to. */
enum link_result link_describe(struct link *link, const char *stream, bool subjects,
                               jsStreamInfo **info);

#define ANY_SEQUENCE UINT64_MAX

/* `expected` is that of the key's last message: 0 for none, or ANY_SEQUENCE. On LINK_OK `sequence`
 * gets the new one's, unless it is null. */
enum link_result link_put(struct link *link, const char *stream, const char *key,
                          struct cursor bytes, uint64_t expected, uint64_t *sequence);
/* Replaces `value`. `sequence` may be null. */
enum link_result link_get(struct link *link, const char *stream, const char *key,
                          struct text *value, uint64_t *sequence);

/* ---- Waiting out trouble ---- */

/* Set `doing`, which completes "cannot ...", and the limit in a zeroed one. */
struct retry {
    const char *doing;
    uint64_t limit_ms;
    uint64_t first_ms; /* of the failures so far; zero it after a success */
    bool told;         /* of these failures */
};

/* After a failed attempt: whether another is worth making. If not, it says why, unless a signal
 * came. */
bool link_may_recover(struct link *link, struct retry *retry, enum link_result result,
                      struct diag *diag);
/* Likewise, with a short pause first. */
bool link_try_again(struct link *link, struct retry *retry, enum link_result result,
                    struct diag *diag);

#endif
