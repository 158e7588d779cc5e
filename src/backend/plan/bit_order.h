/* The order of the stepped positions among the bits. */
#ifndef FUSM_BACKEND_PLAN_BIT_ORDER_H
#define FUSM_BACKEND_PLAN_BIT_ORDER_H

#include "backend/analysis/triggers.h"

/* A bit that no position has. */
#define BIT_HOLE POSITION_ANCHOR

/* The front comes first, if any position is resident. It is one word, of the floating root and the
 * positions that are live most often. Then come the words of the positions that linger: loops that
 * seldom end, and do nothing new while they last. */
struct bit_order {
    u32_vec positions; /* by bit */
    uint32_t front_words, lingering_words;
};

struct bit_order bit_order(const struct ruleset *ruleset, const struct triggers *triggers);

#endif
