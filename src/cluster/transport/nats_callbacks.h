/* What libnats tells a link from a thread of its own: that the connection broke or is back, and
 * what the server complains of. */
#ifndef FUSM_CLUSTER_TRANSPORT_NATS_CALLBACKS_H
#define FUSM_CLUSTER_TRANSPORT_NATS_CALLBACKS_H

#include "cluster/transport/nats_link.h"

void callbacks_begin(struct link *link);
void callbacks_set(const struct link *link, natsOptions *settings);
/* No callback touches the link after this. Returns whether it was the last one open. */
bool callbacks_end(struct link *link);

#endif
