/* The agent's second thread on NATS. It renews the agent's lease even while the agent waits for its
 * output, and collects the replies and the lists of leases. */
#ifndef FUSM_CLUSTER_TRANSPORT_NATS_POLLER_H
#define FUSM_CLUSTER_TRANSPORT_NATS_POLLER_H

#include "cluster/transport/nats_job.h"

/* One or the other. Whoever takes it destroys both. */
struct delivery {
    natsMsg *message;     /* from TOPIC_REPLIES */
    jsStreamInfo *leases; /* with its subjects */
};

typedef VEC(struct delivery) delivery_vec;

/* The registration's lease is the poller's until it is stopped. It tells its failure through a copy
 * of `diag`.
 */
struct poller *poller_start(struct registration *registration, struct diag *diag);
/* Null is fine. */
void poller_stop(struct poller *poller);

/* It can be read while there is something to take. */
int poller_descriptor(const struct poller *poller);
/* Swaps an empty vector for what has come. Fails if the poller has, which has said why. */
bool poller_take(struct poller *poller, delivery_vec *deliveries);

#endif
