/* Reads a stream in order, through a consumer of its own. */
#ifndef FUSM_CLUSTER_TRANSPORT_NATS_READER_H
#define FUSM_CLUSTER_TRANSPORT_NATS_READER_H

#include "cluster/transport/nats_link.h"

/* The caller sets the first three fields of a zeroed one. */
struct reader {
    struct link *link;
    const char *stream;
    uint64_t next; /* the sequence number that is wanted */

    natsSubscription *subscription; /* null until it is needed */
    uint64_t delivered;             /* the messages that it has brought */
    bool behind;                    /* the last look found a message that had not come */
    bool drained;        /* the stream holds none from `next` on, though it may have had some */
    int64_t time_ns;     /* when the last message was stored */
    uint64_t reconnects; /* the link's, when it was made */
    uint64_t quiet_since;
};

/* The next message, which the caller destroys. It passes over only such messages as the stream no
 * longer holds. It is null, with LINK_OK, if there was none in time. */
enum link_result reader_next(struct reader *reader, int64_t timeout_ms, natsMsg **message);
/* On LINK_OK the caller destroys `info`. */
enum link_result reader_describe(struct reader *reader, jsStreamInfo **info);
void reader_close(struct reader *reader);

#endif
