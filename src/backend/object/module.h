/* From a fused spec to verified, tidied IR: the part that files and the JIT share. */
#ifndef FUSM_BACKEND_OBJECT_MODULE_H
#define FUSM_BACKEND_OBJECT_MODULE_H

#include "backend/object/matcher_plan.h"

#include <llvm-c/Error.h>

struct ir_notes;

/* The caller owns the module; null on failure. For as long as the context is in use, LLVM's errors
 * in it go to `diag`. It fills the notes for a listing, unless they are null. */
LLVMModuleRef module_build(LLVMContextRef context, const struct backend_plan *plan,
                           const char *symbol, struct ir_notes *notes, struct diag *diag);

/* True for no error. Otherwise it consumes the error, and reports it. */
bool module_succeeded(LLVMErrorRef error, struct diag *diag);

#endif
