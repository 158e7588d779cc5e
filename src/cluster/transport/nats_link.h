/* A connection to NATS, and the ways to wait out its troubles. Job J uses these subjects:
 *
 *     fusm.J.orders.N    the orders to partition N
 *     fusm.J.answers.K   the workers' replies, and the notices for the agent
 *     fusm.J.news.all    the agent tells waiting workers to look again, or that the job is over
 *     fusm.J.S.K         key K of stream S; see nats_store.h
 *
 * The first three are plain messages, which the server neither stores nor confirms. The agent's
 * window bounds them, and their numbers show any that are lost. */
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
    char text[320];
};

__attribute__((format(printf, 1, 2))) struct name name_of(const char *format, ...);

/* Its calls may be made from several threads, but for those that take a diag. */
struct link {
    const char *job;
    uintptr_t serial; /* these two are nats_callbacks.c's */
    struct link *older;
    natsConnection *connection;
    jsCtx *jetstream;
    int64_t wait_ms;              /* for the answer to a call */
    _Atomic uint64_t troubled_ms; /* when a call last failed or the connection broke; 0 if never */
    _Atomic uint64_t reconnects;
    VEC(natsSubscription *) retired;
    /* What the server complains of is shown from a thread of libnats. */
    struct diag complaints;
    struct name complaint; /* the last */
    atomic_bool denied;    /* it lacks a permission that the job needs; `complaint` then stays */
    atomic_bool has_jetstream; /* it has answered once */
};

enum link_result {
    LINK_OK,
    LINK_ABSENT,   /* no such stream, or no such key */
    LINK_CONFLICT, /* the key is not at the expected sequence number */
    LINK_NOT_CLUSTERED,
    LINK_FEW_SERVERS, /* are up, for so many replicas */
    LINK_NEEDS_SIZE,  /* the account takes no stream without a limit on its bytes */
    LINK_GARBLED,     /* the value makes no sense; only callers find that */
    LINK_REFUSED,     /* for a reason that waiting will not change */
    LINK_TROUBLE,
};

/* Waits for a server that is not up yet. The link must stay where it is. The caller ends with
 * link_close whether or not this succeeds. */
bool link_open(struct link *link, const struct nats_options *options, struct diag *diag);
void link_close(struct link *link);
/* Makes calls give up soon enough for a lease of this length to be renewed in time. */
void link_set_lease(struct link *link, uint64_t timeout_ms);

/* Ends a subscription; null is fine. libnats may still be handing it a message, and would crash if
 * it were freed now. That is safe once a later call has been answered, and link_bury then does it.
 * Only one thread at a time may use these two. */
void link_retire(struct link *link, natsSubscription *subscription);
void link_bury(struct link *link);

struct name link_subject(const struct link *link, const char *topic, const char *key);
jsOptions link_call_options(const struct link *link);
/* Reads the outcome of a call of libnats, and notes any trouble. */
enum link_result link_judge(struct link *link, natsStatus status, jsErrCode code);

/* Replaces the words for this thread's last failure. */
void link_note_failure(const char *why);

/* Fails, and says why, if the server has closed the connection or refused a subject. */
bool link_check(struct link *link, struct diag *diag);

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
