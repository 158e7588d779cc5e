/* Tiers: which filter searches for which triggers. Those that end in literals go into up to three
 * hash tiers by the literal's length, and the others into the class tier. */
#ifndef FUSM_BACKEND_PLAN_TIERS_H
#define FUSM_BACKEND_PLAN_TIERS_H

#include "backend/analysis/isa.h"
#include "backend/analysis/triggers.h"

enum {
    MOST_HASH_TIERS = 3,
    MOST_STRIDE = 8,
    MOST_FOLDED = 1024,     /* triggers in a class tier with folded rows */
    CLASS_TIER_BATCH = 512, /* triggers that the class tier tests at once */
};

/* It hashes `width` bytes every `stride` bytes, so its literals are at least width + stride - 1
 * long. */
struct tier_shape {
    uint8_t literal, width, stride;
};

struct tiers {
    struct tier_shape hashed[MOST_HASH_TIERS]; /* longest literals first */
    unsigned count;
};

/* Anchored triggers are in no tier. */
struct tiers tiers_choose(const struct triggers *triggers, const struct isa *isa);
/* `tiers->count` stands for the class tier. */
unsigned tier_of(const struct tiers *tiers, const struct trigger *trigger);

#endif
