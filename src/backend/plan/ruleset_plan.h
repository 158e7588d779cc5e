/* The scan plan of a rule set: all of its tables. It knows nothing of LLVM. */
#ifndef FUSM_BACKEND_PLAN_RULESET_PLAN_H
#define FUSM_BACKEND_PLAN_RULESET_PLAN_H

#include "backend/plan/class_tier.h"
#include "backend/plan/gap_tables.h"
#include "backend/plan/keeping.h"
#include "backend/plan/tier_tables.h"

#include <fusm_ruleset.h>

struct ruleset_plan {
    const struct ruleset *ruleset; /* borrowed */
    struct fusm_ruleset sizes;     /* without its pointers */
    struct triggers triggers;
    struct actions actions;
    struct bit_automaton automaton;
    struct gap_tables gaps;
    struct keeping keeping;
    struct needs needs;
    u32_vec first_action; /* by bit */
    u64_vec trees;
    struct hash_tier hashed[MOST_HASH_TIERS];
    unsigned hash_tiers;
    struct class_tier classed;
    u32_vec anchored;
};

/* `isa` is the best that the code will be made for. */
struct ruleset_plan *ruleset_plan_make(const struct ruleset *ruleset, const struct isa *isa);
/* Null is fine. */
void ruleset_plan_free(struct ruleset_plan *plan);
size_t ruleset_plan_table_bytes(const struct ruleset_plan *plan);

void ruleset_plan_check(const struct ruleset_plan *plan);
void ruleset_plan_dump(const struct ruleset_plan *plan, FILE *stream);

#endif
