/* What the work on one pattern may use. It is refused when it needs more. */
#ifndef FUSM_AUTOMATA_BUDGET_H
#define FUSM_AUTOMATA_BUDGET_H

#include "support/progress.h"

struct budget {
    uint64_t states;           /* in one machine */
    uint64_t cells;            /* 32-bit words in one machine's table and state sets */
    uint64_t steps;            /* counts down, across all the machines of the pattern */
    struct progress *progress; /* is told the number of states so far */
};

enum overflow_kind {
    OVERFLOW_STATES,
    OVERFLOW_MEMORY,
    OVERFLOW_STEPS,
    OVERFLOW_PARTS,   /* of a nondeterministic automaton */
    OVERFLOW_ARCS,    /* of a position automaton */
    OVERFLOW_RULESET, /* the arcs of all patterns together */
    OVERFLOW_TOTAL,   /* the memory of all machines together */
};

struct overflow {
    enum overflow_kind kind;
    uint32_t origin; /* of the states that did most to cause it; 0 if there is none to blame */
};

static inline void budget_spend(struct budget *budget, uint64_t steps)
{
    budget->steps -= steps < budget->steps ? steps : budget->steps;
}

/* If not, it sets the kind of `overflow`. */
static inline bool budget_allows(const struct budget *budget, uint64_t states, uint64_t cells,
                                 uint64_t steps, struct overflow *overflow)
{
    if (states > budget->states)
        overflow->kind = OVERFLOW_STATES;
    else if (cells > budget->cells)
        overflow->kind = OVERFLOW_MEMORY;
    else if (steps > budget->steps)
        overflow->kind = OVERFLOW_STEPS;
    else
        return true;
    return false;
}

#endif
