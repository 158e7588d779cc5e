/* The entries of the two transports. */
#ifndef FUSM_CLUSTER_TRANSPORT_TRANSPORTS_H
#define FUSM_CLUSTER_TRANSPORT_TRANSPORTS_H

#include "cluster/protocol/transport.h"

/* Both borrow their arguments. */
struct transport *local_open(const struct job *job, const struct cluster_options *options,
                             struct diag *diag);
/* A takeover changes the job's terms. A standby whose job ends without it gets null, no message,
 * and `needless` set. */
struct transport *nats_agent_open(struct job *job, const struct cluster_program *program,
                                  const struct cluster_options *options, bool *needless,
                                  struct diag *diag);

source_opener nats_source_open;
sink_opener nats_sink_open;

/* Is a worker of a job on NATS, until the job ends or a signal comes. */
bool cluster_serve(const struct nats_options *options, cluster_compiler *compile, void *context,
                   struct diag *diag);

#endif
