/* What the code is for: LLVM's target machine, and the instruction sets that get kernels. */
#ifndef FUSM_BACKEND_LLVM_TARGET_H
#define FUSM_BACKEND_LLVM_TARGET_H

#include "backend/analysis/isa.h"
#include "support/diag.h"

#include <llvm-c/TargetMachine.h>

struct target {
    LLVMTargetMachineRef machine;
    /* Kernels are made for each of isa_table[least..best]. If they differ, the code picks one at
     * run time. */
    enum isa_kind least, best;
};

/* `triple` and `cpu` are as in backend_goal. With `jit`, no `cpu` means this one. */
bool target_open(struct target *target, const char *triple, const char *cpu, bool jit,
                 struct diag *diag);
void target_close(struct target *target);

#endif
