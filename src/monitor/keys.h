/* The key table: a value of a fixed size for each key. Every key's value is all zeros until it is
 * set, and a key whose value is all zeros takes no memory. Unlike `struct map` it forgets keys, and
 * its hash is seeded at random, since whoever writes to a log chooses the keys. */
#ifndef FUSM_MONITOR_KEYS_H
#define FUSM_MONITOR_KEYS_H

#include "support/diag.h"
#include "support/vec.h"

#define KEY_MAX_SIZE 65535
#define KEYS_DEFAULT_LIMIT 100000000
#define KEYS_MAX_LIMIT 2000000000

struct key_table {
    size_t count; /* the keys whose value is not zero */
    size_t limit; /* on `count` */
    size_t value_size;

    uint64_t seed;
    struct key_slot *slots; /* 2^slot_bits of them, at most three quarters in use */
    unsigned slot_bits;
    VEC(unsigned char) entries; /* oldest first: a 16-bit key size, the value, the key, padding */
    size_t dead_bytes;          /* in entries whose value is zero; no slot points to those */
};

/* A key with its hash, from key_of. The bytes are borrowed. */
struct key {
    const char *bytes;
    size_t size; /* at most KEY_MAX_SIZE */
    uint32_t hash;
};

/* An empty table for values of one or more bytes. */
struct key_table key_table_new(size_t value_size, size_t limit);
void key_table_free(struct key_table *table);
/* Writes after a fork split a table's large pages. This joins them again, once the child is gone.
 * A zeroed table is fine. */
void key_table_join_pages(const struct key_table *table);

/* Fails for a key that is too long, naming the place that it came from. */
bool key_check_size(size_t size, const char *file, uint64_t line, struct diag *diag);

/* Also starts to fetch the key's slot. A large table is fastest if keys are made some way ahead of
 * their use, and given to key_prefetch halfway there. */
struct key key_of(const struct key_table *table, const char *bytes, size_t size);
void key_prefetch(const struct key_table *table, struct key key);

/* Null if the value is zero. It is not aligned, and is valid until the next key_set. */
void *key_get(const struct key_table *table, struct key key);
/* Fails, with nothing changed, if the table is full. */
bool key_set(struct key_table *table, struct key key, const void *value, struct diag *diag);
/* key_set, without a second search, for one who holds what key_get gave. */
bool key_replace(struct key_table *table, struct key key, void *stored, const void *value,
                 struct diag *diag);

struct key_entry {
    const char *key;
    size_t key_size;
    const void *value;
    size_t next; /* where key_next goes on */
};

/* Moves a zeroed entry to each key in turn, in the order in which they last became non-zero.
 * Returns false after the last. The table must not change meanwhile. */
bool key_next(const struct key_table *table, struct key_entry *entry);
/* Likewise for the keys that have this hash, in any order. */
bool key_next_with_hash(const struct key_table *table, uint32_t hash, struct key_entry *entry);

/* Asks of each key's value whether to keep it, and makes the others zero. */
void key_filter(struct key_table *table, bool (*keep)(void *context, const void *value),
                void *context);

#endif
