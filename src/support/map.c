/* Open addressing with linear probing, over XXH3. */
#include "support/map.h"

#include "support/hash.h"

#include <string.h>

struct map_slot {
    uint32_t hash;
    uint32_t entry; /* the key's number plus one; 0 in a free slot */
};

const void *map_key(const struct map *map, uint32_t number, size_t *size)
{
    size_t start = number > 0 ? map->ends.items[number - 1] : 0;
    if (size)
        *size = map->ends.items[number] - start;
    return map->keys.items + start;
}

/* The slot that holds the key, or the free one where it belongs. */
static struct map_slot *probe(const struct map *map, uint32_t hash, const void *key, size_t size)
{
    for (size_t i = hash;; i++) {
        struct map_slot *slot = &map->slots[i & (map->slot_count - 1)];
        if (slot->entry == 0)
            return slot;
        if (slot->hash != hash)
            continue;
        size_t stored_size = 0;
        const void *stored = map_key(map, slot->entry - 1, &stored_size);
        if (stored_size == size && (size == 0 || memcmp(stored, key, size) == 0))
            return slot;
    }
}

static void place(struct map_slot *slots, size_t count, struct map_slot slot)
{
    size_t i = slot.hash;
    while (slots[i & (count - 1)].entry != 0)
        i++;
    slots[i & (count - 1)] = slot;
}

static void grow(struct map *map)
{
    size_t count = MAX(map->slot_count * 2, 16);
    struct map_slot *slots = NEW(struct map_slot, count);
    for (size_t old = 0; old < map->slot_count; old++)
        if (map->slots[old].entry != 0)
            place(slots, count, map->slots[old]);
    free(map->slots);
    map->slots = slots;
    map->slot_count = count;
}

uint32_t map_add(struct map *map, const void *key, size_t size, bool *added)
{
    if (map->ends.count * 2 >= map->slot_count)
        grow(map);
    uint32_t hash = (uint32_t)hash_bytes(key, size);
    struct map_slot *slot = probe(map, hash, key, size);
    if (added)
        *added = slot->entry == 0;
    if (slot->entry == 0) {
        vec_reserve(&map->keys, map->keys.count + size);
        if (size > 0)
            memcpy(map->keys.items + map->keys.count, key, size);
        map->keys.count += size;
        vec_push(&map->ends, map->keys.count);
        *slot = (struct map_slot){hash, map_count(map)};
    }
    return slot->entry - 1;
}

uint32_t map_find(const struct map *map, const void *key, size_t size)
{
    if (map->slot_count == 0)
        return MAP_ABSENT;
    return probe(map, (uint32_t)hash_bytes(key, size), key, size)->entry - 1;
}

/* The slots after a freed one are placed again, so that no probe ends early. */
void map_truncate(struct map *map, uint32_t count)
{
    while (map_count(map) > count) {
        size_t size = 0, mask = map->slot_count - 1;
        const void *key = map_key(map, map_count(map) - 1, &size);
        size_t i = (size_t)(probe(map, (uint32_t)hash_bytes(key, size), key, size) - map->slots);
        map->slots[i].entry = 0;
        map->keys.count -= size;
        map->ends.count--;
        while (map->slots[i = (i + 1) & mask].entry != 0) {
            struct map_slot slot = map->slots[i];
            map->slots[i].entry = 0;
            place(map->slots, map->slot_count, slot);
        }
    }
}

void map_free(struct map *map)
{
    free(map->slots);
    vec_free(&map->keys);
    vec_free(&map->ends);
    *map = (struct map){0};
}
