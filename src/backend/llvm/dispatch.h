/* The run-time choice between x86-64 instruction sets. */
#ifndef FUSM_BACKEND_LLVM_DISPATCH_H
#define FUSM_BACKEND_LLVM_DISPATCH_H

#include "backend/llvm/ir.h"

enum {
    DISPATCH_VARIANTS = 3
};

/* The test of the CPU, and the word that keeps its answer. A module needs only one. */
struct dispatch {
    ir_value detect, memo;
};

struct dispatch dispatch_new(struct ir *ir);

/* A function that passes its arguments on to the best of the variants that this CPU and its system
 * can run. They are for ISA_SSE2, ISA_AVX2 and ISA_AVX512, in that order, and return an i32. */
ir_value dispatch_code(struct ir *ir, struct dispatch dispatch, const char *name,
                       ir_value variants[DISPATCH_VARIANTS]);

#endif
