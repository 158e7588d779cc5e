/* The paper's incFusion: fuse two primaries, then their backups with a third, and so on. The
 * product of them all is never built. */
#ifndef FUSM_FUSION_INCREMENTAL_H
#define FUSM_FUSION_INCREMENTAL_H

#include "fusion/task.h"

/* Makes a group of as many primaries from `first` on as it can. Unless the options ask for
 * incFusion, it stops where the backups stop shrinking. False if there is no such group. */
bool incremental_fuse(const struct fusion_task *task, uint32_t first, struct fusion_group *chain);

/* Frees the group's layers. */
void incremental_discard(struct fusion_group *chain);

#endif
