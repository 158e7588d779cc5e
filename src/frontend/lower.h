/* From expressions to nondeterministic automata. */
#ifndef FUSM_FRONTEND_LOWER_H
#define FUSM_FRONTEND_LOWER_H

#include "automata/determinise.h"
#include "frontend/syntax.h"

/* A part that is made deterministic on its own, once, and copied in wherever it is used. */
struct piece {
    const struct expr *expr;
    enum {
        PIECE_WANTED,
        PIECE_MADE,
        PIECE_OVERSIZED
    } status;
    struct nfa nfa;
    struct overflow overflow;
};

/* Set the two limits in a zeroed one. */
struct lowering {
    uint64_t max_states; /* a budget with fewer is only a trial */
    bool trims;          /* a leading a{5,9} may become a{5}, as the text is searched anyway */
    uint64_t max_parts;  /* of one automaton */
    uint64_t kept_parts; /* of the pieces, which are all dropped when they have more */
    struct map exprs;    /* gives pieces and origins their numbers */
    VEC(struct piece) pieces;
};

enum purpose {
    FOR_STREAM,
    FOR_LINES,  /* only whether a line holds a match matters, and not where it ends */
    FOR_STARTS, /* the text is read backwards */
    FOR_ENDS,   /* of the matches from one start */
};

/* Makes the automaton of a resolved expression, which the caller frees in any case. Returns false,
 * and fills `overflow`, past a limit. */
bool lower(struct lowering *lowering, const struct expr *expr, enum purpose purpose,
           struct budget *budget, struct nfa *nfa, struct overflow *overflow);

/* The part of an expression that an origin stands for; null for the whole. An origin is good until
 * the next call of `lower`. */
const struct expr *lowering_origin(const struct lowering *lowering, uint32_t origin);

void lowering_free(struct lowering *lowering);

#endif
