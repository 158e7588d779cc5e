/* Factors: what the last few bytes must have been whenever a machine takes certain transitions. */
#ifndef FUSM_BACKEND_ANALYSIS_FACTOR_H
#define FUSM_BACKEND_ANALYSIS_FACTOR_H

#include "automata/dfsm.h"
#include "support/byteset.h"
#include "support/vec.h"

enum {
    FACTOR_LENGTH = 16
};

struct factor {
    /* back[0] holds the byte of the transition itself, back[1] the one before it, and so on. Where
     * nothing is known the set is full. */
    struct byteset back[FACTOR_LENGTH];
};

typedef VEC(struct factor) factor_vec;

/* A transition, seen from its target. */
struct arrival {
    uint32_t source, byte_class;
};

typedef VEC(struct arrival) arrival_vec;

/* A machine's transitions, indexed by target. */
struct predecessors {
    const struct dfsm *machine;
    size_t *first; /* by state, and one more: where its arrivals start */
    struct arrival *arrivals;
    struct byteset class_bytes[256];
};

void predecessors_init(struct predecessors *index, const struct dfsm *machine);
void predecessors_free(struct predecessors *index);

struct factor_search {
    size_t most;   /* factors; beyond that, alternatives are blurred together */
    bool thorough; /* tell alternatives apart even where many different bytes are possible */
    int64_t work;  /* transitions left to look at; when it runs out, factors end early */
};

/* Appends factors such that every path of FACTOR_LENGTH bytes that ends in one of the transitions
 * matches at least one of them. */
void factors_find(const struct predecessors *index, const arrival_vec *transitions,
                  struct factor_search *search, factor_vec *factors);

/* The estimated chance that the factor ends at a given byte of text. */
double factor_rate(const struct factor *factor);

#endif
