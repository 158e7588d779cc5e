/* The class tier: the triggers that end in no literal long enough for a hash tier. */
#ifndef FUSM_BACKEND_PLAN_CLASS_TIER_H
#define FUSM_BACKEND_PLAN_CLASS_TIER_H

#include "backend/analysis/factor.h"
#include "backend/plan/trigger_tree.h"

enum {
    FOLDED_DEPTH = 8,
    MOST_FOLDED_CELLS = 4,
};

/* One bit for the triggers that end alike. A place is tested by the AND of a row for each of the
 * last bytes. */
struct class_tier {
    u32_vec leaves; /* by bit */
    struct byte_classes classes;
    unsigned depth;
    size_t row_cells, batch_cells; /* of 64 bits: in a row, and tested at once */
    uint64_t *rows;                /* by how far back * classes + class */
    /* What proposes the places to test: a bucket filter for these, unless they are too many, */
    factor_vec factors;
    /* or else rows like those above, by class * FOLDED_DEPTH + how far back, in which triggers
     * share bits. */
    uint64_t *folded;
    size_t folded_cells;
};

/* It takes the numbers of its triggers, and may reorder them. */
struct class_tier class_tier_of(struct trigger_forest *forest, u32_vec *numbers);
void class_tier_free(struct class_tier *tier);

static inline size_t class_tier_cells(const struct class_tier *tier)
{
    return (size_t)tier->depth * tier->classes.count * tier->row_cells;
}

#endif
