/* The scanners that find the spans of the key and of patterns. */
#ifndef FUSM_BACKEND_SPANS_SPAN_CODE_H
#define FUSM_BACKEND_SPANS_SPAN_CODE_H

#include "backend/llvm/ir.h"
#include "frontend/spec.h"

/* Writes the scanners, in code that needs no vectors, and returns the address of their
 * `struct fusm_span_table`: a null pointer if the spec has no span machines. */
ir_value span_emit(struct ir *ir, const struct spec *spec);

#endif
