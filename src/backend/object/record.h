/* The matcher itself: the constant that applications see, and all that it points to. */
#ifndef FUSM_BACKEND_OBJECT_RECORD_H
#define FUSM_BACKEND_OBJECT_RECORD_H

#include "backend/backend.h"
#include "backend/llvm/ir.h"
#include "backend/llvm/target.h"

/* Defines input->symbol as a `struct fusm_matcher`. `entries` holds backend_entries bits. */
bool matcher_emit(struct ir *ir, const struct backend_input *input, const struct target *target,
                  unsigned entries, struct diag *diag);

#endif
