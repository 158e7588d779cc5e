/* The pairs of states that no backup may merge: the weakest edges, and every pair that some input
 * takes to one. It is a table of N * N bits, so only small products get one. */
#ifndef FUSM_FUSION_APART_H
#define FUSM_FUSION_APART_H

#include "fusion/fault_graph.h"

struct apart {
    uint64_t *bits; /* null if there is no table, and so no pair is known */
    size_t row_words;
    bool all; /* every pair is in it, so the product cannot be reduced */
    const struct dfsm *product;
    struct inverse *inverse;
    u32_vec found;   /* the pairs in the table, each as two 16-bit halves */
    size_t followed; /* how many of them have had their sources added */
};

/* Spends up to three quarters of the budget, and leaves out the pairs that it had no time for. */
struct apart apart_new(const struct dfsm *product, const edge_vec *edges,
                       struct work_budget *budget);
void apart_free(struct apart *apart);

/* Adds two states that have proved impossible to merge, and the pairs that lead to them. */
void apart_learn(struct apart *apart, uint32_t a, uint32_t b, struct work_budget *budget);

static inline bool apart_has(const struct apart *apart, uint32_t a, uint32_t b)
{
    return apart->bits && (apart->bits[a * apart->row_words + b / 64] >> (b % 64) & 1);
}

#endif
