/* The agent's second thread on NATS. It renews the agent's lease even while the agent waits for its
 * output, purges the streams, and collects the replies and the lists of leases. */
#ifndef FUSM_CLUSTER_NATS_KEEPER_H
#define FUSM_CLUSTER_NATS_KEEPER_H

#include "cluster/nats_job.h"

/* One or the other. Whoever takes it destroys both. */
struct delivery {
    natsMsg *message;     /* from STREAM_REPLIES */
    jsStreamInfo *leases; /* with its subjects */
};

typedef VEC(struct delivery) delivery_vec;

/* The posting is the keeper's until it is stopped. It tells its failure through a copy of `diag`.
 */
struct keeper *keeper_start(struct posting *posting, struct diag *diag);
/* Null is fine. */
void keeper_stop(struct keeper *keeper);

/* It can be read while there is something to take. */
int keeper_descriptor(const struct keeper *keeper);
/* Swaps an empty vector for what has come. Fails if the keeper has, which has said why. */
bool keeper_take(struct keeper *keeper, delivery_vec *deliveries);
/* The partition's orders before this sequence number may go. */
void keeper_allow_purge(struct keeper *keeper, size_t partition, uint64_t sequence);

#endif
