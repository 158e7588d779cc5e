/* What the code is for: LLVM's target machine, and the instruction sets that get kernels. */
#ifndef FUSM_BACKEND_LLVM_TARGET_H
#define FUSM_BACKEND_LLVM_TARGET_H

#include "backend/analysis/isa.h"
#include "backend/llvm/platform.h"

#include <llvm-c/TargetMachine.h>

struct target {
    LLVMTargetMachineRef machine;
    struct platform platform;
    struct arena arena; /* for the platform's strings */
    /* Kernels are made for each of isa_table[least..best]. If they differ, the code picks one at
     * run time. */
    enum isa_kind least, best;
};

struct backend_goal;
bool target_open(struct target *target, const struct backend_goal *goal, struct diag *diag);
void target_close(struct target *target);

#endif
