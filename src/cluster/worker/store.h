/* A worker's states: its role's row for each key. A row is followed by a checksum, a hash of the
 * key and the row. A row that changed at rest thus counts as lost and not as wrong, which takes
 * half as many backups to correct. A row of start states has the checksum 0, and takes no memory.
 */
#ifndef FUSM_CLUSTER_WORKER_STORE_H
#define FUSM_CLUSTER_WORKER_STORE_H

#include "cluster/protocol/job.h"
#include "monitor/keys.h"

struct store {
    size_t row_size, value_size; /* a value is a row and its checksum */
    size_t count, limit;         /* of keys */
    struct key_table shards[JOB_SHARDS];
};

/* Where a key belongs. It stays good while the store changes; the key's bytes are borrowed. */
struct key_place {
    struct key_table *shard;
    struct key key;
};

void store_init(struct store *store, size_t row_size, size_t limit);
void store_free(struct store *store);

struct key_place store_place(struct store *store, const char *key, size_t size);

/* Copies the key's value, sound or not. */
void store_read(const struct store *store, struct key_place place, uint8_t *value);
/* Stores a value as it is. Fails, with nothing changed, if there is no room for the key. */
bool store_write(struct store *store, struct key_place place, const uint8_t *value);

bool store_is_sound(const struct store *store, struct key key, const uint8_t *value);
/* Sets the value's checksum to suit its row. */
void store_set_checksum(const struct store *store, struct key key, uint8_t *value);

#endif
