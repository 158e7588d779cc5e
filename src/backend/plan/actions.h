/* The lists of what live positions do, in the form of runtime/fusm_ruleset.h. */
#ifndef FUSM_BACKEND_PLAN_ACTIONS_H
#define FUSM_BACKEND_PLAN_ACTIONS_H

#include "backend/analysis/triggers.h"

struct actions {
    u32_vec words;   /* two for each action; number 0 is not used */
    uint32_t *first; /* by position: the number of its first action, or 0 */
    uint32_t slots;
    bool mixed; /* some pattern's marks are */
};

struct actions actions_of(const struct ruleset *ruleset, const struct triggers *triggers);
void actions_free(struct actions *actions);

#endif
