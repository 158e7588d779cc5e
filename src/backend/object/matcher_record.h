/* The matcher itself: the constant that applications see, and all that it points to. */
#ifndef FUSM_BACKEND_OBJECT_MATCHER_RECORD_H
#define FUSM_BACKEND_OBJECT_MATCHER_RECORD_H

#include "backend/llvm/ir.h"
#include "backend/object/matcher_plan.h"

/* Defines the symbol as a `struct fusm_matcher`. */
void record_emit(struct ir *ir, const struct backend_plan *plan, const char *symbol);

#endif
