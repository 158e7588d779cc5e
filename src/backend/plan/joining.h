/* Which members share a pass. */
#ifndef FUSM_BACKEND_PLAN_JOINING_H
#define FUSM_BACKEND_PLAN_JOINING_H

#include "backend/plan/dense.h"
#include "backend/plan/pass.h"

struct scan_group {
    struct product *product; /* owned; its labels index the members */
    struct shortcut_summary shortcut;
    bool reports, forgets;
    uint64_t member_states; /* summed over the members */
};

typedef VEC(struct scan_group) scan_group_vec;

struct scan_group scan_group_of(const struct member *members, size_t label);

/* Whether skipping is worth a try. */
bool scan_group_skips(const struct scan_group *group, const struct isa *isa);

/* Splits the members so that all passes together are estimated to be quick. */
scan_group_vec scan_groups_find(const struct member *members, size_t count, const struct isa *isa);

#endif
