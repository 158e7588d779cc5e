/* Splits the primaries into groups, and fuses each. */
#ifndef FUSM_FUSION_GROUPING_H
#define FUSM_FUSION_GROUPING_H

#include "fusion/task.h"

/* Fills `fusion->groups` with their primaries and layers. */
void grouping_run(struct fusion *fusion, const struct fusion_task *task);

#endif
