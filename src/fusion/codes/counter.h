/* A *counter* is a machine whose transitions are permutations that commute. Its states are then the
 * elements of an abelian group, with the start as zero, and each symbol adds a constant. */
#ifndef FUSM_FUSION_CODES_COUNTER_H
#define FUSM_FUSION_CODES_COUNTER_H

#include "automata/dfsm.h"
#include "support/arena.h"

/* The integers modulo a power of a prime. */
struct counter_factor {
    uint32_t prime, modulus;
    uint32_t stride; /* an element's number has a digit for each factor, and this is its weight */
};

/* It borrows the machine, and the rest is in an arena. */
struct counter {
    const struct dfsm *machine;
    uint32_t primary;
    struct counter_factor *factors; /* the group is their direct sum */
    uint32_t factor_count;
    uint32_t *elements; /* by state */
};

/* Fills `counter`, but for its `primary`, if the machine is one and has more than one state. */
bool counter_find(struct counter *counter, const struct dfsm *machine, struct arena *arena);

static inline uint32_t counter_value(const struct counter *counter,
                                     const struct counter_factor *factor, uint32_t state)
{
    return counter->elements[state] / factor->stride % factor->modulus;
}

#endif
