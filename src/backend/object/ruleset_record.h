/* A rule set's tables and code, as the runtime sees them. */
#ifndef FUSM_BACKEND_OBJECT_RULESET_RECORD_H
#define FUSM_BACKEND_OBJECT_RULESET_RECORD_H

#include "backend/backend.h"
#include "backend/llvm/ir.h"
#include "backend/plan/ruleset_plan.h"

/* A fusm_ruleset_code, for the builder's current instruction set. */
ir_value ruleset_scan_code(struct ir *ir, const struct ruleset_plan *plan);
/* The address of a `struct fusm_ruleset`. */
ir_value ruleset_record(struct ir *ir, const struct ruleset_plan *plan, ir_value scan);

struct compact_parts {
    ir_value calls, plain, ruleset, lexer; /* one of the last two is a null constant */
};

/* The address of a `struct fusm_compact`. */
ir_value compact_record(struct ir *ir, const struct spec *spec, const struct fusion *fusion,
                        struct compact_parts parts);

#endif
