/* Chooses how the primaries are protected: all by the search, or the counters by a code. */
#ifndef FUSM_FUSION_METHOD_H
#define FUSM_FUSION_METHOD_H

#include "fusion/task.h"

/* Fills `fusion->groups`. If it takes a code, it also rearranges `fusion->order`. */
void method_run(struct fusion *fusion, const struct fusion_task *task);

#endif
