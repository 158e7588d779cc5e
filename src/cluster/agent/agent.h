/* The agent, on any transport. */
#ifndef FUSM_CLUSTER_AGENT_AGENT_H
#define FUSM_CLUSTER_AGENT_AGENT_H

#include "cluster/protocol/transport.h"

/* Returns null after a message or a signal. */
typedef struct transport *transport_opener(void *context, const struct job *job, struct diag *diag);

/* Runs the job on the input at `path`, and writes its rows to `output`. The transport is opened
 * once all else has proved to be in order. */
enum scan_result agent_run(const struct job *job, const struct cluster_options *options,
                           const char *path, int output, transport_opener *open, void *context,
                           struct diag *diag);

#endif
