/* The names that an object holds. Each function gives the address of a `struct fusm_names`. */
#ifndef FUSM_BACKEND_OBJECT_NAME_LISTS_H
#define FUSM_BACKEND_OBJECT_NAME_LISTS_H

#include "automata/lexer.h"
#include "backend/llvm/ir.h"
#include "frontend/spec.h"

/* A null constant if no state has a name. */
ir_value state_names(struct ir *ir, const struct spec *spec);
ir_value lexer_names(struct ir *ir, const struct lexer *lexer);

#endif
