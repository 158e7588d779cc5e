/* Triggers: the runs of byte sets that a rule set is searched for. Every path from a root or a gap
 * begins with a trigger, so the positions along triggers are never stepped. */
#ifndef FUSM_BACKEND_ANALYSIS_TRIGGERS_H
#define FUSM_BACKEND_ANALYSIS_TRIGGERS_H

#include "backend/analysis/liveness.h"

enum {
    TRIGGER_WINDOW = 16, /* of its last bytes, that a filter may look at */
    TRIGGER_KEY = 8,     /* of those, that one word holds */
};

struct trigger {
    uint32_t root;     /* the position before it: a root or a gap */
    uint32_t position; /* that is live after it */
    uint32_t first;    /* of its sets in `paths`, which run from the last byte to the first */
    uint16_t length;
    uint8_t literal; /* its last bytes that are one byte but for case; at most TRIGGER_WINDOW */
    bool wakes; /* the position is stepped from here on; otherwise only its actions are taken */
};

struct triggers {
    VEC(struct trigger) items;
    u32_vec paths;
    /* First positions that are live so often that they have no trigger: each byte is tried on them.
     */
    u32_vec resident;
    struct set_facts *sets; /* by byte set of the rule set */
    struct liveness liveness;
};

struct triggers triggers_find(const struct ruleset *ruleset, const struct needs *needs);
void triggers_free(struct triggers *triggers);

/* By position: whether it is stepped. The caller frees it. */
bool *triggers_stepped(const struct triggers *triggers, const struct ruleset *ruleset);

/* The set of the byte that lies `back` before the trigger's last. */
static inline uint32_t trigger_set(const struct triggers *triggers, const struct trigger *trigger,
                                   unsigned back)
{
    return triggers->paths.items[trigger->first + back];
}

/* The estimated chance that the trigger's last `bytes` bytes end at a given byte of text. */
double trigger_rate(const struct triggers *triggers, const struct trigger *trigger, unsigned bytes);

#endif
