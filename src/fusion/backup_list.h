/* From the layers of the groups to the list of backups: their names, machines and workers. */
#ifndef FUSM_FUSION_BACKUP_LIST_H
#define FUSM_FUSION_BACKUP_LIST_H

#include "fusion/task.h"

/* Fills `fusion->backups` and each group's figures, and frees the products. `names` are those of
 * the primaries, which no backup takes. */
void backup_list_fill(struct fusion *fusion, const struct fusion_task *task,
                      const char *const *names);

#endif
