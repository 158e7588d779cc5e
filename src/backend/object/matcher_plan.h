/* All that is decided about an object before any code is written. */
#ifndef FUSM_BACKEND_OBJECT_MATCHER_PLAN_H
#define FUSM_BACKEND_OBJECT_MATCHER_PLAN_H

#include "backend/lexer/token_table.h"
#include "backend/llvm/target.h"
#include "backend/plan/plan.h"
#include "backend/plan/ruleset_plan.h"

/* For one `struct fusm_matcher`. */
struct matcher_plan {
    const struct spec *spec;
    const struct fusion *fusion;
    unsigned entries;
    struct plan scan;           /* of the primaries that are DFSMs */
    struct ruleset_plan *rules; /* null unless the spec is compact */
    struct token_table *tokens; /* null unless it has a lexer */
};

struct backend_plan {
    struct target target;
    bool nameless;
    struct matcher_plan main;
    struct matcher_plan classifier; /* zeroed in a spec without events */
    struct fusion no_backups;       /* the classifier's */
};

#endif
