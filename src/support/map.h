/* The hash map. It gives each distinct key, a run of bytes, the next free number from 0; values
 * live in the caller's own arrays under that number. A zeroed map is empty and ready. */
#ifndef FUSM_SUPPORT_MAP_H
#define FUSM_SUPPORT_MAP_H

#include "support/vec.h"

#include <stdbool.h>

#define MAP_ABSENT UINT32_MAX

struct map {
    struct map_slot *slots; /* a power of two of them, at most half in use */
    size_t slot_count;
    VEC(unsigned char) keys; /* all keys, end to end */
    VEC(size_t) ends;        /* where each key ends in `keys` */
};

/* The key's number. A new key is copied. `added` may be null. */
uint32_t map_add(struct map *map, const void *key, size_t size, bool *added);
/* The key's number, or MAP_ABSENT. */
uint32_t map_find(const struct map *map, const void *key, size_t size);
/* Valid until the next map_add. If all keys are arrays of one type, it is aligned for that type.
 * `size` may be null. */
const void *map_key(const struct map *map, uint32_t number, size_t *size);
/* Forgets the keys from number `count` on. */
void map_truncate(struct map *map, uint32_t count);
void map_free(struct map *map);

static inline uint32_t map_count(const struct map *map)
{
    return (uint32_t)map->ends.count;
}

#endif
