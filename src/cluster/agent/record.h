/* The record that an agent keeps for a standby: a moment between two blocks of the input, and the
 * workers that can go back to it. It holds no states. */
#ifndef FUSM_CLUSTER_AGENT_RECORD_H
#define FUSM_CLUSTER_AGENT_RECORD_H

#include "cluster/agent/coordinator.h"

/* Replaces `record` with the moment that the window has passed, and that the bookmark is at. */
void record_write_moment(struct text *record, const struct run *run,
                         const struct bookmark *bookmark);
/* Appends the workers, for a moment before batch `batch`. */
void record_write_workers(struct text *record, const struct coordinator *coordinators,
                          uint64_t batch);

/* Takes the window, the coordinators and a zeroed bookmark to the inherited record. */
bool record_read(struct run *run, struct coordinator *coordinators, struct bookmark *bookmark);

#endif
