/* The tables that lead from the text to the trigger trees. */
#ifndef FUSM_BACKEND_PLAN_TIER_TABLES_H
#define FUSM_BACKEND_PLAN_TIER_TABLES_H

#include "backend/plan/tiers.h"
#include "backend/plan/trigger_tree.h"

/* Words are hashed as in the hash filter: see filter_tables.h. */
struct hash_tier {
    struct tier_shape shape;
    size_t triggers;
    /* By a sampled word's hash. With a stride of 1 it is a bit. Otherwise it is a byte, whose bit d
     * says that a trigger may end d bytes after the word. A crowded table is a
     * Bloom filter instead: two more parts of the hash say where those bits begin, among the 64
     * from that byte on. */
    bool crowded;
    uint8_t *proposals;
    unsigned proposal_bits; /* of that hash */
    /* By the hash of the whole literal: a word in which two more parts of that hash name a bit
     * each. */
    uint32_t *screen;
    unsigned screen_bits;
    uint32_t *roots; /* by that hash too */
    unsigned root_bits;
};

/* Where those parts of the hash begin. */
enum {
    PROPOSAL_FIRST_SHIFT = 32,
    PROPOSAL_SECOND_SHIFT = 27,
    SCREEN_FIRST_SHIFT = 37,
    SCREEN_SECOND_SHIFT = 32,
};

/* Each takes the numbers of its triggers. */
struct hash_tier hash_tier_of(struct trigger_forest *forest, struct tier_shape shape,
                              u32_vec *numbers);
/* The roots for anchored triggers, by the offset of their last byte. */
u32_vec anchored_roots(struct trigger_forest *forest, const u32_vec *numbers);

void hash_tier_free(struct hash_tier *tier);

static inline size_t hash_tier_proposal_bytes(const struct hash_tier *tier)
{
    return ((size_t)1 << (tier->proposal_bits - (tier->shape.stride == 1 ? 3 : 0))) +
           sizeof(uint64_t);
}

#endif
