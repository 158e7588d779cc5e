/* A worker: it runs one role's machines as the agent's orders say, whatever carries those. */
#ifndef FUSM_CLUSTER_WORKER_WORKER_H
#define FUSM_CLUSTER_WORKER_WORKER_H

#include "cluster/protocol/job.h"

/* Sends a message to the agent. Returns false if the worker is to end. */
typedef bool worker_sender(void *context, const void *bytes, size_t size);

struct assignment {
    uint64_t worker; /* its id, which no other worker has had */
    size_t partition, role;
};

enum worker_result {
    WORKER_OK,
    WORKER_REFUSED, /* the message was no order of this job, and had no effect */
    WORKER_CUT_OFF, /* the sender failed */
};

/* The job is borrowed. */
struct worker *worker_new(const struct job *job, struct assignment assignment, worker_sender *send,
                          void *context);
/* Null is fine. */
void worker_free(struct worker *worker);

/* Takes any bytes. An order that comes twice is obeyed once, and a gap is reported to the agent. */
enum worker_result worker_take(struct worker *worker, const void *bytes, size_t size);

#endif
