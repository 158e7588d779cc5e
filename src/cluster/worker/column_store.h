/* A worker's states in a job of timed monitors: its column of each key's row, with a checksum as in
 * store.h. protocol/column_orders.h says what it is asked. */
#ifndef FUSM_CLUSTER_WORKER_COLUMN_STORE_H
#define FUSM_CLUSTER_WORKER_COLUMN_STORE_H

#include "cluster/protocol/column_orders.h"
#include "cluster/protocol/job.h"
#include "monitor/timed_table.h"

/* The rows that a batch has replaced: for each its key, its due_code and its bytes. */
struct column_undo {
    uint64_t batch;
    struct text rows;
};

struct column_store {
    size_t role, count, limit; /* the last two are of keys */
    bool full;                 /* a key found no room */
    bool lies;                 /* FAULT_LIE is due */
    struct timed_table shards[JOB_SHARDS];
    VEC(struct column_undo) undos; /* oldest first */
    struct text order;             /* the pieces so far */
    struct text last_key;          /* where FAULT_CORRUPT strikes */
    struct text row;
};

struct column_store *column_store_new(size_t role, size_t limit);
/* Null is fine. */
void column_store_free(struct column_store *store);

/* Takes a piece of an ORDER_BATCH or an ORDER_RESTORE. False if the order makes no sense. */
bool column_store_obey(struct column_store *store, struct message *piece, struct text *answer);
/* Takes back the pieces of an order, and the batches from this one on. */
void column_store_rewind(struct column_store *store, uint64_t batch);
void column_store_show(struct column_store *store, size_t shard, struct text *answer);
/* Changes the column of the last key that was stored, and not its checksum. */
void column_store_corrupt(struct column_store *store);

#endif
