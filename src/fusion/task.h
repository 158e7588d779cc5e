/* The primaries to be fused, and the limits on size and effort that any run of them gets. */
#ifndef FUSM_FUSION_TASK_H
#define FUSM_FUSION_TASK_H

#include "fusion/layer.h"

/* What every part of the pass needs to know. All of it is borrowed. */
struct fusion_task {
    const struct dfsm *const *primaries;
    uint32_t count;
    const struct fusion_options *options;
    uint64_t effort; /* for all groups together */
};

/* A task with the effort that the options give, or the default for so many primaries. */
struct fusion_task task_new(const struct dfsm *const *primaries, uint32_t count,
                            const struct fusion_options *options);

/* The product of two others, of these primaries; null, as from product_join, if it is too large. */
struct product *task_join(const struct fusion_task *task, struct product *left,
                          struct product *right, uint32_t first, uint32_t count);

/* The part of the effort that falls to this many primaries. */
static inline uint64_t task_effort(const struct fusion_task *task, uint32_t count)
{
    return task->effort / MAX(task->count, 1) * count;
}

#endif
