/* The walks that runtime/fusm_captures.h describes. */
#ifndef FUSM_BACKEND_CAPTURES_WALK_CODE_H
#define FUSM_BACKEND_CAPTURES_WALK_CODE_H

#include "backend/captures/line_code.h"

/* Writes a fusm_walk_code: for the `known` automaton, or else for any that hides no bytes. */
ir_value walk_emit(struct line_code line);

#endif
