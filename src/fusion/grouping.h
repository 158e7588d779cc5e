/* Splits the primaries into groups, and fuses each. */
#ifndef FUSM_FUSION_GROUPING_H
#define FUSM_FUSION_GROUPING_H

#include "fusion/step.h"

/* What every part of the pass needs to know. All of it is borrowed. */
struct fusion_task {
    const struct dfsm *const *primaries;
    uint32_t count;
    const struct fusion_options *options;
    uint64_t effort; /* for all groups together */
};

/* The product of two others, of these primaries; null, as from product_join, if it is too large. */
struct product *grouping_join(const struct fusion_task *task, struct product *left,
                              struct product *right, uint32_t first, uint32_t count);

/* The part of the effort that falls to this many primaries. */
static inline uint64_t grouping_effort(const struct fusion_task *task, uint32_t count)
{
    return task->effort / MAX(task->count, 1) * count;
}

/* Fills `fusion->groups` with their primaries and steps. */
void grouping_run(struct fusion *fusion, const struct fusion_task *task);

#endif
