/* Splits the primaries into groups, and fuses each. */
#ifndef FUSM_FUSION_GROUPING_H
#define FUSM_FUSION_GROUPING_H

#include "fusion/task.h"

/* Fills `fusion->groups` with their primaries and layers. */
void grouping_run(struct fusion *fusion, const struct fusion_task *task);

/* Without a search: for each group whose primaries are independent, the states of the largest.
 * Each of that group's backups would have at least as many. */
u32_vec grouping_least_backups(const struct fusion_task *task);

#endif
