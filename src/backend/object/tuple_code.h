/* Code that goes between states[] and the state of a pass. */
#ifndef FUSM_BACKEND_OBJECT_TUPLE_CODE_H
#define FUSM_BACKEND_OBJECT_TUPLE_CODE_H

#include "backend/llvm/ir.h"
#include "backend/plan/tuples.h"

#define TUPLE_ABSENT UINT32_MAX

/* A function (states) that returns the pass's state, or TUPLE_ABSENT. It compares every entry, so
 * it is the fault check as well, and no value in states[] is ever used as an index. */
ir_value tuple_code_enter(struct ir *ir, const char *name, const struct tuples *tuples,
                          uint32_t states);

/* A function (states, old, new) that takes the entries from one state's tuple to another's. */
ir_value tuple_code_leave(struct ir *ir, const char *name, const struct tuples *tuples,
                          uint32_t states);

#endif
