/* How much work a rule set's positions make when they are stepped, by a rough model of text. */
#ifndef FUSM_BACKEND_ANALYSIS_LIVENESS_H
#define FUSM_BACKEND_ANALYSIS_LIVENESS_H

#include "backend/analysis/needs.h"
#include "backend/analysis/set_facts.h"

/* The front is the positions that are live most often. It is stepped on every byte, by tables. */
#define FRONT_POSITIONS 64
#define FRONT_LEAST_SHARE 0.002F

/* By position. The caller frees both. */
struct liveness {
    float *shares; /* of the text at which it is live or, if it lingers, is woken */
    bool *lingers; /* it is a loop that seldom ends, and does nothing new while it lasts */
};

struct liveness liveness_estimate(const struct ruleset *ruleset, const struct set_facts *sets,
                                  const struct needs *needs);
/* Sorts positions by those shares, the largest first. */
void liveness_sort(u32_vec *positions, const float *shares);

#endif
