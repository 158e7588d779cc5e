/* The work that a search may still do. It is counted in steps, each about one memory access, and
 * never in time, so that the same spec gives the same backups on every machine. */
#ifndef FUSM_FUSION_WORK_H
#define FUSM_FUSION_WORK_H

#include <stdbool.h>
#include <stdint.h>

struct work_budget {
    int64_t left; /* negative once it has run out */
};

static inline bool work_ran_out(const struct work_budget *budget)
{
    return budget->left < 0;
}

/* Returns false if the budget has now run out. */
static inline bool work_spend(struct work_budget *budget, uint64_t steps)
{
    budget->left -= (int64_t)steps;
    return !work_ran_out(budget);
}

#endif
