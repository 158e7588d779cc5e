/* From a nondeterministic automaton to an acceptor: a dfsm that reports nothing, and whose `final`
 * holds for each state the set of sides (see context.h) before which a match ends there. */
#ifndef FUSM_AUTOMATA_DETERMINISE_H
#define FUSM_AUTOMATA_DETERMINISE_H

#include "automata/budget.h"
#include "automata/nfa.h"

struct determinise_options {
    struct byteset alphabet; /* other bytes leave the state as it is */
    bool floating;           /* a match may start anywhere, and not only at an entry */
    bool empty_matches;
    /* A match must reach NFA_ACCEPT, and NFA_SECOND just if this is set. */
    bool intersect;
};

/* State 0 is for the start of the text. If `entries` is not null, it gets the state to begin in
 * after each side. The bytes of a class are all in the alphabet or all outside it, and the sets in
 * `final` do not tell their sides apart. Returns false, and fills `overflow`, past the budget. */
bool determinise(const struct nfa *nfa, const struct determinise_options *options,
                 struct budget *budget, struct dfsm *acceptor, uint32_t *entries,
                 struct overflow *overflow);

#endif
