/* Finds the triggers, lays out the positions that they wake, and deals them to the tiers. */
#include "backend/plan/ruleset_plan.h"

#include "automata/ruleset_layout.h"

#include <assert.h>

/* A search takes 64 places at a time, the last of which may overlap those before it. */
enum {
    LEAST_MARGIN = 64 + TRIGGER_WINDOW
};

static void plan_search(struct ruleset_plan *plan, const struct isa *isa)
{
    const struct triggers *triggers = &plan->triggers;
    struct tiers tiers = tiers_choose(triggers, isa);
    u32_vec members[MOST_HASH_TIERS + 1] = {{0}}, anchored = {0};
    for (uint32_t i = 0; i < triggers->items.count; i++) {
        const struct trigger *trigger = &triggers->items.items[i];
        u32_vec *tier =
            trigger->root == POSITION_ANCHOR ? &anchored : &members[tier_of(&tiers, trigger)];
        vec_push(tier, i);
    }
    struct trigger_forest forest = {plan->ruleset,    triggers,     &plan->actions,
                                    &plan->automaton, &plan->needs, {0}};
    for (; plan->hash_tiers < tiers.count; plan->hash_tiers++)
        plan->hashed[plan->hash_tiers] =
            hash_tier_of(&forest, tiers.hashed[plan->hash_tiers], &members[plan->hash_tiers]);
    plan->classed = class_tier_of(&forest, &members[tiers.count]);
    plan->anchored = anchored_roots(&forest, &anchored);
    plan->trees = forest.cells;
    for (size_t i = 0; i < COUNT_OF(members); i++)
        vec_free(&members[i]);
    vec_free(&anchored);
}

static struct fusm_ruleset sizes_of(const struct ruleset_plan *plan)
{
    const struct ruleset *ruleset = plan->ruleset;
    uint32_t margin = LEAST_MARGIN;
    vec_each (trigger, &plan->triggers.items)
        margin = MAX(margin, trigger->length + 8U);
    assert(margin <= RULESET_MAX_MARGIN);
    struct ruleset_layout layout = ruleset_layout(ruleset, NULL);
    return (struct fusm_ruleset){.history = ruleset->history,
                                 .margin = (margin + 63) / 64 * 64,
                                 .live_at = layout.live_at,
                                 .waits_at = layout.waits_at,
                                 .chains_at = layout.chains_at,
                                 .stored_at = layout.stored_at,
                                 .state_words = layout.words,
                                 .gap_count = (uint32_t)ruleset->gaps.count,
                                 .stop_count = (uint32_t)plan->gaps.stops.count / STOP_CELLS,
                                 .stored_count = (uint32_t)plan->keeping.stored.count / 2,
                                 .slot_count = plan->actions.slots,
                                 .word_count = plan->automaton.words,
                                 .resident = plan->triggers.resident.count > 0,
                                 .mixed = plan->actions.mixed};
}

struct ruleset_plan *ruleset_plan_make(const struct ruleset *ruleset, const struct isa *isa)
{
    struct ruleset_plan *plan = NEW(struct ruleset_plan, 1);
    plan->ruleset = ruleset;
    plan->needs = needs_of(ruleset);
    plan->triggers = triggers_find(ruleset, &plan->needs);
    plan->actions = actions_of(ruleset, &plan->triggers);
    plan->automaton = bit_automaton_of(ruleset, &plan->triggers, &plan->needs);
    plan->gaps = gap_tables_of(ruleset);
    plan->keeping = keeping_of(ruleset, &plan->automaton);
    vec_each (position, &plan->automaton.positions)
        vec_push(&plan->first_action, plan->actions.first[*position]);
    plan_search(plan, isa);
    plan->sizes = sizes_of(plan);
    return plan;
}

size_t ruleset_plan_table_bytes(const struct ruleset_plan *plan)
{
    const struct bit_automaton *automaton = &plan->automaton;
    size_t cells = automaton->words * bit_automaton_pitch(automaton) + automaton->jumps.count +
                   plan->trees.count + class_tier_cells(&plan->classed);
    size_t words = 3 * automaton->positions.count + plan->keeping.stored.count +
                   plan->keeping.links.count + plan->actions.words.count + plan->gaps.gaps.count +
                   plan->classed.leaves.count;
    size_t bytes = cells * sizeof(uint64_t) + words * sizeof(uint32_t);
    for (const struct hash_tier *tier = plan->hashed; tier < plan->hashed + plan->hash_tiers;
         tier++)
        bytes += hash_tier_proposal_bytes(tier) + (sizeof(uint32_t) << tier->screen_bits) +
                 (sizeof(uint32_t) << tier->root_bits);
    return bytes;
}

void ruleset_plan_free(struct ruleset_plan *plan)
{
    if (!plan)
        return;
    triggers_free(&plan->triggers);
    actions_free(&plan->actions);
    bit_automaton_free(&plan->automaton);
    gap_tables_free(&plan->gaps);
    keeping_free(&plan->keeping);
    needs_free(&plan->needs);
    vec_free(&plan->first_action);
    vec_free(&plan->trees);
    for (unsigned i = 0; i < plan->hash_tiers; i++)
        hash_tier_free(&plan->hashed[i]);
    class_tier_free(&plan->classed);
    vec_free(&plan->anchored);
    free(plan);
}
