/* Checking and listing a rule set's scan plan. */
#include "backend/plan/ruleset_plan.h"

#include <assert.h>

/* What the generated code takes for granted. */
void ruleset_plan_check(const struct ruleset_plan *plan)
{
    const struct ruleset *ruleset = plan->ruleset;
    vec_each (trigger, &plan->triggers.items) {
        assert(trigger->length >= 1 && trigger->length <= ruleset->history + 1);
        assert(trigger->wakes ? plan->automaton.bit_of[trigger->position] != RULESET_NONE
                              : plan->actions.first[trigger->position] != 0);
        if (trigger->root >= POSITION_ROOTS)
            assert(trigger->length <=
                   ruleset->gaps.items[ruleset_gap_number(ruleset, trigger->root)].depth + 1);
    }
    assert(plan->gaps.first_waiting.count == plan->sizes.chains_at - plan->sizes.waits_at + 1);
}

void ruleset_plan_dump(const struct ruleset_plan *plan, FILE *stream)
{
    for (const struct hash_tier *tier = plan->hashed; tier < plan->hashed + plan->hash_tiers;
         tier++)
        fprintf(stream, "hash tier: %zu triggers; literal %u, width %u, stride %u\n",
                tier->triggers, tier->shape.literal, tier->shape.width, tier->shape.stride);
    fprintf(stream, "class tier: %zu bits, depth %u\n", plan->classed.leaves.count,
            plan->classed.depth);
    fprintf(stream, "stepped: %u words, %u lingering; %zu resident; %u classes\n",
            plan->automaton.words, plan->automaton.lingering_words, plan->triggers.resident.count,
            plan->automaton.classes.count);
    vec_each (trigger, &plan->triggers.items) {
        fprintf(stream, "trigger from %u %s %u, literal %u: ", trigger->root,
                trigger->wakes ? "wakes" : "acts as", trigger->position, trigger->literal);
        for (unsigned back = trigger->length; back-- > 0;)
            byteset_dump(ruleset_bytes(plan->ruleset, trigger_set(&plan->triggers, trigger, back)),
                         stream);
        fputc('\n', stream);
    }
}
