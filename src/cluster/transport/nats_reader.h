/* Reads one of a job's streams in order, through a consumer of its own. */
#ifndef FUSM_CLUSTER_TRANSPORT_NATS_READER_H
#define FUSM_CLUSTER_TRANSPORT_NATS_READER_H

#include "cluster/transport/nats_link.h"

/* The caller sets the first three fields of a zeroed one. */
struct reader {
    struct link *link;
    struct name stream;
    uint64_t next; /* the sequence number that is wanted */

    natsSubscription *subscription; /* null until it is needed */
    bool fresh;                     /* it has brought nothing yet */
    bool behind;                    /* the last look found a message that had not come */
    uint64_t reconnects;            /* the link's, when it was made */
    uint64_t quiet_since;
};

/* The next message, which the caller destroys; null if there was none in time, or trouble. It
 * passes over only such messages as the stream no longer holds. */
natsMsg *reader_next(struct reader *reader, int64_t timeout_ms);
void reader_close(struct reader *reader);

#endif
