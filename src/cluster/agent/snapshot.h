/* The states of all keys, on their way between the workers and a state file. They are kept as a
 * scan keeps them, and only for so long. */
#ifndef FUSM_CLUSTER_AGENT_SNAPSHOT_H
#define FUSM_CLUSTER_AGENT_SNAPSHOT_H

#include "cluster/agent/column_audit.h"
#include "cluster/agent/window.h"
#include "scan/events.h"

struct snapshot {
    const struct job *job;
    struct guard guard;
    struct stream stream;
    struct event_rows events; /* for a line that two runs share, which no worker gets */
};

/* How far one partition has been through the keys. A zeroed one is at the start. */
struct snapshot_walk {
    struct key_entry entry;
    bool done;
};

/* It must stay where it is. A zeroed one may be freed. */
void snapshot_init(struct snapshot *snapshot, const struct job *job, const struct schema *schema,
                   struct rows *rows, struct diag *diag);
void snapshot_free(struct snapshot *snapshot);

/* Forgets all keys. */
void snapshot_clear(struct snapshot *snapshot);
/* Sets a key's states, unless the monitors are timed: a column_audit copies those. */
void snapshot_set(struct snapshot *snapshot, const char *key, size_t size,
                  const fusm_state *states);
/* Makes it the stream at that boundary, once it has all keys. */
void snapshot_place(struct snapshot *snapshot, const struct boundary *boundary);

static inline size_t snapshot_keys(const struct snapshot *snapshot)
{
    return snapshot->stream.monitors.keys.count + snapshot->stream.timed.table.keys.count;
}

/* Appends the partition's next keys to the bodies of ORDER_RESTORE: one for each role. */
void snapshot_list(struct snapshot *snapshot, size_t partition, struct snapshot_walk *walk,
                   struct text *bodies);
/* For timed monitors: makes one body for all roles. */
void snapshot_list_columns(struct snapshot *snapshot, size_t partition, struct snapshot_walk *walk,
                           struct column_audit *columns, struct text *body);

/* Scans a block of the window's input here, as a scan would, and moves `passed` on. */
bool snapshot_scan(struct snapshot *snapshot, struct window *window, const struct block *block);

#endif
