/* The code and tables of a spec's tagged automata. */
#ifndef FUSM_BACKEND_CAPTURES_CAPTURE_CODE_H
#define FUSM_BACKEND_CAPTURES_CAPTURE_CODE_H

#include "backend/llvm/ir.h"
#include "frontend/spec.h"

/* Writes them, and returns the address of their `struct fusm_capture_table`: a null pointer if the
 * spec has none. */
ir_value capture_emit(struct ir *ir, const struct spec *spec);

/* What fusm_scratch_size will give, on any target. */
size_t capture_scratch_size(const struct spec *spec);

#endif
