/* The tables that lead from the text to the trigger trees. */
#ifndef FUSM_BACKEND_PLAN_TIER_TABLES_H
#define FUSM_BACKEND_PLAN_TIER_TABLES_H

#include "backend/analysis/factor.h"
#include "backend/plan/tiers.h"
#include "backend/plan/trigger_tree.h"

/* Words are hashed as in the hash filter: see filter_tables.h. */
struct hash_tier {
    struct tier_shape shape;
    size_t triggers;
    /* By a sampled word's hash. With a stride of 1 it is a bit. Otherwise it is a byte, whose bit d
     * says that a trigger may end d bytes after the word. */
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
    SCREEN_FIRST_SHIFT = 37,
    SCREEN_SECOND_SHIFT = 32,
};

/* One bit for each trigger. A place is tested by the AND of a row for each of the last bytes. */
struct class_tier {
    u32_vec leaves; /* by bit */
    struct byte_classes classes;
    unsigned depth;
    size_t row_cells, batch_cells; /* of 64 bits: in a row, and tested at once */
    uint64_t *rows;                /* by how far back * classes + class */
    factor_vec factors; /* for a vector filter in front of it; none if they are too many */
};

/* Each takes the numbers of its triggers, and may reorder them. */
struct hash_tier hash_tier_of(struct trigger_forest *forest, struct tier_shape shape,
                              u32_vec *numbers);
struct class_tier class_tier_of(struct trigger_forest *forest, u32_vec *numbers);
/* The roots for anchored triggers, by the offset of their last byte. */
u32_vec anchored_roots(struct trigger_forest *forest, const u32_vec *numbers);

void hash_tier_free(struct hash_tier *tier);
void class_tier_free(struct class_tier *tier);

static inline size_t hash_tier_proposal_bytes(const struct hash_tier *tier)
{
    return (size_t)1 << (tier->proposal_bits - (tier->shape.stride == 1 ? 3 : 0));
}

static inline size_t class_tier_cells(const struct class_tier *tier)
{
    return (size_t)tier->depth * tier->classes.count * tier->row_cells;
}

#endif
