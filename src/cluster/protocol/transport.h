/* What the agent needs of the world: workers, a way to give a partition's workers the same orders
 * in the same sequence, and their replies. A call that fails has said why, unless a signal came. */
#ifndef FUSM_CLUSTER_PROTOCOL_TRANSPORT_H
#define FUSM_CLUSTER_PROTOCOL_TRANSPORT_H

#include "cluster/protocol/job.h"
#include "cluster/protocol/settings.h"
#include "support/text.h"

enum {
    TRANSPORT_MAX_MOMENT = 128 << 10, /* of a record, without its list of workers */
};

struct identity {
    uint64_t worker; /* 0 for nobody */
    uint64_t pid;
    char host[65]; /* printable ASCII; empty for a local worker */
};

/* Takes any bytes. */
static inline void identity_set_host(struct identity *who, const char *host, size_t size)
{
    for (size_t i = 0; i < MIN(size, sizeof who->host - 1); i++)
        who->host[i] = (char)(host[i] >= ' ' && host[i] <= '~' ? host[i] : '?');
}

/* What a transport tells during `wait`. None of these calls the transport. */
struct listener {
    void *context;
    void (*reply)(void *context, const void *bytes, size_t size);
    /* The worker has ended for certain. `why` is a constant. */
    void (*gone)(void *context, uint64_t worker, const char *why);
    /* Its lease has run out, or is held again. */
    void (*lease)(void *context, uint64_t worker, bool held);
    /* The transport itself was out of order, and may have lost messages. */
    void (*doubt)(void *context);
};

/* The ends of --from and --to. Null after a message or a signal. Rows that a sink at a zeroed mark
 * gets are numbered within `series`. */
typedef struct input_source *source_opener(const struct cluster_options *options,
                                           struct source_mark mark, bool by_line,
                                           struct diag *diag);
typedef struct sink *sink_opener(const struct cluster_options *options, struct sink_mark mark,
                                 uint64_t series, struct diag *diag);

struct transport {
    /* How long a worker that owes an answer may be silent. */
    uint64_t patience_ms;
    /* Set by `wait` while no silence can be held against a worker. */
    bool unsteady;
    /* The agents that this run had before. If there were any, the last one's record is at hand
     * until the next is made. */
    uint64_t takeovers;
    const struct text *inherited;
    /* The agent sets it before `close` if a standby could go on with the job. */
    bool may_hand_over;
    /* Null without NATS. */
    source_opener *open_source;
    sink_opener *open_sink;

    /* Gives the role to a worker, which gets the orders from the next on. If there is none to be
     * had now, `hired` stays zeroed. */
    bool (*hire)(struct transport *, size_t partition, size_t role, struct identity *hired);
    /* Ends the worker's part in the job, whether or not it still runs. */
    bool (*dismiss)(struct transport *, uint64_t worker);
    bool (*send)(struct transport *, size_t partition, const struct text *order);
    /* No worker needs any but the last `kept` orders. */
    void (*drop)(struct transport *, size_t partition, size_t kept);
    /* Both are null where there are no standbys. One keeps a record for the next agent, and fails
     * if that has come; the other tells of a worker that an inherited record names. */
    bool (*record)(struct transport *, const struct text *record);
    void (*adopt)(struct transport *, size_t partition, size_t role, const struct identity *who);
    /* Returns once there is news, or `input` can be read, or the time is up. `input` may be -1. */
    bool (*wait)(struct transport *, const struct listener *, int input, int timeout_ms,
                 bool *readable);
    /* Ends the job for all workers, or leaves it to a standby, and frees the transport. */
    void (*close)(struct transport *);
};

#endif
