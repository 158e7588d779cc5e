/* The paper's system model: each machine runs in a worker process, and an agent gives them all the
 * same input, audits their states and repairs them. docs/cluster.md describes the protocol.
 *
 *     protocol/    the job and the messages, which all the others include
 *     agent/       the loop: window.c in, one coordinator.c for each partition, printer.c out
 *     worker/      what a worker does with an order
 *     transport/   sockets to local workers, and NATS; it includes worker/, but not agent/ */
#ifndef FUSM_CLUSTER_CLUSTER_H
#define FUSM_CLUSTER_CLUSTER_H

#include "cluster/transport/transports.h"

/* Is the agent of a job, and prints its rows on standard output. If a signal ended it,
 * interrupt_signal gives that after. */
enum scan_result cluster_run(const struct cluster_program *program,
                             const struct cluster_options *options, const char *path,
                             struct diag *diag);

#endif
