/* The two functions that need no fuel, as runtime/fusm_captures.h describes them. Each serves all
 * the automata of a module. */
#ifndef FUSM_BACKEND_CAPTURES_SWEEP_CODE_H
#define FUSM_BACKEND_CAPTURES_SWEEP_CODE_H

#include "backend/captures/line_code.h"

/* A fusm_sweep_code. */
ir_value sweep_emit(struct line_code line);
/* A fusm_follow_code. */
ir_value follow_emit(struct line_code line);

#endif
