/* Linear probing over slots that hold whole steps, so that a lookup touches one place in memory. A
 * tag is the event, a bit that is always set, and above those the hash, which is also the home. */
#include "monitor/memo.h"

#include "support/alloc.h"

#include <string.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

enum {
    TAG_SIZE = sizeof(uint32_t),
    IN_USE = 1 << 8,
    HASH_SHIFT = 9,
    LEAST_SLOTS = 16,
};

struct memo memo_new(size_t states_size, size_t result_size, size_t most_bytes)
{
    size_t slot_size = TAG_SIZE + states_size + result_size;
    return (struct memo){.states_size = states_size,
                         .slot_size = slot_size,
                         .slots = alloc_zeroed(LEAST_SLOTS, slot_size),
                         .mask = LEAST_SLOTS - 1,
                         .most_bytes = most_bytes};
}

void memo_free(struct memo *memo)
{
    free(memo->slots);
    *memo = (struct memo){0};
}

static inline uint32_t tag_for(const struct memo *memo, const uint8_t *states, uint8_t event)
{
    uint32_t hash = (uint32_t)XXH3_64bits(states, memo->states_size) + event * UINT32_C(0x9e3779b1);
    return hash << HASH_SHIFT | IN_USE | event;
}

static uint32_t tag_of(const uint8_t *slot)
{
    uint32_t tag = 0;
    memcpy(&tag, slot, TAG_SIZE);
    return tag;
}

static uint8_t *slot_at(const struct memo *memo, size_t place)
{
    return memo->slots + (place & memo->mask) * memo->slot_size;
}

const uint8_t *memo_find(const struct memo *memo, const uint8_t *states, uint8_t event)
{
    uint32_t tag = tag_for(memo, states, event);
    for (size_t place = tag >> HASH_SHIFT;; place++) {
        const uint8_t *slot = slot_at(memo, place);
        if (tag_of(slot) == tag && memcmp(slot + TAG_SIZE, states, memo->states_size) == 0)
            return slot + TAG_SIZE + memo->states_size;
        if (tag_of(slot) == 0)
            return NULL;
    }
}

static uint8_t *free_slot(const struct memo *memo, uint32_t tag)
{
    size_t place = tag >> HASH_SHIFT;
    while (tag_of(slot_at(memo, place)) != 0)
        place++;
    return slot_at(memo, place);
}

static void make_room(struct memo *memo)
{
    struct memo old = *memo;
    size_t slots = old.mask + 1;
    if (2 * slots * old.slot_size > old.most_bytes) {
        memset(memo->slots, 0, slots * old.slot_size);
        memo->count = 0;
        return;
    }
    memo->slots = alloc_zeroed(2 * slots, old.slot_size);
    memo->mask = 2 * slots - 1;
    for (size_t place = 0; place < slots; place++) {
        const uint8_t *slot = slot_at(&old, place);
        if (tag_of(slot) != 0)
            memcpy(free_slot(memo, tag_of(slot)), slot, old.slot_size);
    }
    memo_free(&old);
}

uint8_t *memo_add(struct memo *memo, const uint8_t *states, uint8_t event)
{
    if (2 * memo->count > memo->mask)
        make_room(memo);
    uint32_t tag = tag_for(memo, states, event);
    uint8_t *slot = free_slot(memo, tag);
    memcpy(slot, &tag, TAG_SIZE);
    memcpy(slot + TAG_SIZE, states, memo->states_size);
    memo->count++;
    return slot + TAG_SIZE + memo->states_size;
}
