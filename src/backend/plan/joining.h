/* Which members share a pass. */
#ifndef FUSM_BACKEND_PLAN_JOINING_H
#define FUSM_BACKEND_PLAN_JOINING_H

#include "backend/plan/choice.h"
#include "backend/plan/pass.h"

/* A pass that may yet be joined with another. */
struct draft {
    struct product *product; /* owned; its labels index the members */
    struct shortcut_summary shortcut;
    bool reports, forgets;
    uint64_t member_states; /* summed over the members */
};

typedef VEC(struct draft) draft_vec;

struct draft draft_of(const struct member *members, size_t label);

/* Whether skipping is worth a try. */
bool draft_skips(const struct draft *draft, const struct isa *isa);

/* Splits the members so that all passes together are estimated to be quick. */
draft_vec drafts_find(const struct member *members, size_t count, const struct isa *isa);

#endif
