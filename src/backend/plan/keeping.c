/* Every position that the state tells of is stepped, since no trigger reaches as far. */
#include "backend/plan/keeping.h"

#include "automata/ruleset_layout.h"
#include "backend/plan/gap_tables.h"
#include "support/bits.h"

#include <assert.h>
#include <fusm_ruleset.h>

static uint32_t bit_of(const struct bit_automaton *automaton, uint32_t position)
{
    assert(automaton->bit_of[position] != RULESET_NONE);
    return automaton->bit_of[position];
}

static void add_chain(struct keeping *keeping, const struct bit_automaton *automaton,
                      struct ruleset_chain chain, uint32_t field)
{
    const uint32_t cells[] = {(uint32_t)keeping->links.count / 2, chain.count, field,
                              (UINT32_C(1) << bits_for(chain.count + 1)) - 1};
    _Static_assert(sizeof cells == sizeof(struct fusm_chain), "these are its members");
    uint32_t number = (uint32_t)(keeping->chains.count / COUNT_OF(cells));
    while (keeping->first_chain.count <= field / 32)
        vec_push(&keeping->first_chain, number);
    for (size_t i = 0; i < COUNT_OF(cells); i++)
        vec_push(&keeping->chains, cells[i]);
    for (uint32_t rank = 0; rank < chain.count; rank++) {
        uint32_t bit =
            bit_of(automaton, chain.first + (chain.last_matters ? rank : chain.count - 1 - rank));
        keeping->by_bit.items[bit] = (cells[0] + rank) * KEEPING_KINDS + KEPT_IN_CHAIN;
        vec_push(&keeping->links, bit);
        vec_push(&keeping->links, number);
    }
}

static void add_chains(struct keeping *keeping, const struct ruleset *ruleset,
                       const struct bit_automaton *automaton)
{
    uint32_t *fields = NEW(uint32_t, ruleset->gaps.count + ruleset->chains.count);
    ruleset_layout(ruleset, fields);
    for (size_t i = 0; i < ruleset->chains.count; i++)
        add_chain(keeping, automaton, ruleset->chains.items[i], fields[ruleset->gaps.count + i]);
    vec_push(&keeping->first_chain, (uint32_t)ruleset->chains.count);
    free(fields);
}

struct keeping keeping_of(const struct ruleset *ruleset, const struct bit_automaton *automaton)
{
    struct keeping keeping = {0};
    vec_each (position, &automaton->positions) {
        uint32_t stored = ruleset->stored_as[*position],
                 depth = ruleset_matters(ruleset, *position) ? ruleset->depth[*position] : 0;
        vec_push(&keeping.by_bit, stored != RULESET_NONE
                                      ? state_bit(stored) * KEEPING_KINDS + KEPT_AS_BIT
                                      : depth * KEEPING_KINDS + KEPT_BY_HISTORY);
    }
    for (size_t i = 0; i < ruleset->stored.count; i++) {
        while (keeping.stored.count < 2 * (size_t)state_bit(i))
            vec_push(&keeping.stored, 0);
        vec_push(&keeping.stored, bit_of(automaton, ruleset->stored.items[i].position));
        vec_push(&keeping.stored, ruleset->stored.items[i].delay);
    }
    add_chains(&keeping, ruleset, automaton);
    return keeping;
}

void keeping_free(struct keeping *keeping)
{
    vec_free(&keeping->chains);
    vec_free(&keeping->first_chain);
    vec_free(&keeping->links);
    vec_free(&keeping->stored);
    vec_free(&keeping->by_bit);
}
