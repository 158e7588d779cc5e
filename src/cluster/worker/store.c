/* Rows with checksums, in one key table for each shard. */
#include "cluster/worker/store.h"

#include "support/hash.h"

#include <string.h>

typedef uint16_t checksum;

void store_init(struct store *store, size_t row_size, size_t limit)
{
    store->row_size = row_size;
    store->value_size = row_size + sizeof(checksum);
    store->count = 0;
    store->limit = limit;
    for (size_t i = 0; i < JOB_SHARDS; i++)
        store->shards[i] = key_table_new(store->value_size, KEYS_MAX_LIMIT);
}

void store_free(struct store *store)
{
    for (size_t i = 0; i < JOB_SHARDS; i++)
        key_table_free(&store->shards[i]);
}

struct key_place store_place(struct store *store, const char *key, size_t size)
{
    struct key_table *shard = &store->shards[job_shard(hash_bytes(key, size))];
    return (struct key_place){shard, key_of(shard, key, size)};
}

void store_read(const struct store *store, struct key_place place, uint8_t *value)
{
    const void *stored = key_get(place.shard, place.key);
    if (stored)
        memcpy(value, stored, store->value_size);
    else
        memset(value, 0, store->value_size);
}

bool store_write(struct store *store, struct key_place place, const uint8_t *value)
{
    size_t others = store->count - place.shard->count;
    place.shard->limit = store->limit - others;
    bool stored = key_set(place.shard, place.key, value, &(struct diag){0});
    store->count = others + place.shard->count;
    return stored;
}

static checksum checksum_of(const struct store *store, struct key key, const uint8_t *row)
{
    uint64_t hash = key.hash;
    unsigned any = 0;
    for (size_t i = 0; i < store->row_size; i++) {
        hash = (hash + row[i]) * UINT64_C(0x9e3779b97f4a7c15);
        any |= row[i];
    }
    /* Only start states have the checksum 0, so a row that was wiped is noticed too. */
    return any ? (checksum)MAX(hash >> 48, 1) : 0;
}

bool store_is_sound(const struct store *store, struct key key, const uint8_t *value)
{
    checksum stored = 0;
    memcpy(&stored, value + store->row_size, sizeof stored);
    return stored == checksum_of(store, key, value);
}

void store_set_checksum(const struct store *store, struct key key, uint8_t *value)
{
    memcpy(value + store->row_size, &(checksum){checksum_of(store, key, value)}, sizeof(checksum));
}
