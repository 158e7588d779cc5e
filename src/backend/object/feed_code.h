/* The two entry points that the runtime calls, for the builder's current instruction set. */
#ifndef FUSM_BACKEND_OBJECT_FEED_CODE_H
#define FUSM_BACKEND_OBJECT_FEED_CODE_H

#include "backend/llvm/ir.h"
#include "backend/plan/plan.h"

/* A fusm_feed_code. */
ir_value feed_code_all(struct ir *ir, const struct plan *plan);
/* A fusm_feed_one_code. */
ir_value feed_code_one(struct ir *ir, const struct plan *plan);

#endif
