/* The tables that lead between the stepped positions' bits and a rule set's state. */
#ifndef FUSM_BACKEND_PLAN_KEEPING_H
#define FUSM_BACKEND_PLAN_KEEPING_H

#include "backend/plan/bit_automaton.h"

/* As in `struct fusm_ruleset`. */
struct keeping {
    u32_vec chains, first_chain, links, stored, by_bit;
};

struct keeping keeping_of(const struct ruleset *ruleset, const struct bit_automaton *automaton);
void keeping_free(struct keeping *keeping);

#endif
