/* Nondeterministic automata over bytes, whose edges read a byte or assert something of a position.
 */
#ifndef FUSM_AUTOMATA_NFA_H
#define FUSM_AUTOMATA_NFA_H

#include "automata/context.h"
#include "automata/dfsm.h"
#include "support/byteset.h"
#include "support/map.h"

/* The states that every automaton has. No edge enters the first or leaves the other two. */
enum {
    NFA_START,
    NFA_ACCEPT,
    NFA_SECOND, /* where the second operand of an intersection or a difference ends */
    NFA_FIXED_STATES,
};

struct nfa_state {
    uint32_t origin; /* the maker's mark for the part of the source that this state serves */
    /* 0, or the first of some states, each of which accepts all that the later ones do.
     * Determinisation keeps only the earliest one of a family in a set. */
    uint32_t family;
};

struct nfa_edge {
    uint32_t from, to;
    uint32_t label : 31; /* the number of a byte set if it reads, and otherwise an assertion */
    uint32_t reads : 1;
};

struct nfa {
    VEC(struct nfa_state) states;
    VEC(struct nfa_edge) edges;
    struct map sets; /* of struct byteset */
};

struct nfa nfa_new(void);
void nfa_free(struct nfa *nfa);

uint32_t nfa_add_state(struct nfa *nfa, uint32_t origin);
void nfa_add_bytes(struct nfa *nfa, uint32_t from, uint32_t to, const struct byteset *set);
void nfa_add_assertion(struct nfa *nfa, uint32_t from, uint32_t to, uint32_t assertion);

/* Copies `piece` in between two states; with `backwards`, for text that is read backwards. */
void nfa_embed(struct nfa *nfa, const struct nfa *piece, uint32_t from, uint32_t to, bool backwards,
               uint32_t origin);

/* The automaton of a minimal acceptor (see determinise.h), without its dead state. */
struct nfa nfa_of_acceptor(const struct dfsm *acceptor, const uint32_t entries[SIDE_COUNT]);

/* Ends each path as soon as it could accept, so that `foo.*` becomes `foo`. Whether a text holds a
 * match stays the same; where matches end does not. */
void nfa_accept_early(struct nfa *nfa);

/* By side: the first that no assertion tells from it, before a position or `after` it. */
void nfa_group_sides(const struct nfa *nfa, bool after, uint8_t same[SIDE_COUNT]);

#endif
