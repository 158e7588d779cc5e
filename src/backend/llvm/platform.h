/* What a platform's own compilers do unasked, and an object must do too to link with theirs. */
#ifndef FUSM_BACKEND_LLVM_PLATFORM_H
#define FUSM_BACKEND_LLVM_PLATFORM_H

#include "support/arena.h"
#include "support/diag.h"

struct LLVMOpaqueModule;

/* In LLVM's words. No string is null, and an empty one leaves the choice to LLVM. */
struct platform {
    const char *triple, *cpu, *features, *abi;
};

/* Takes RISC-V's extensions out of a triple such as riscv32imac-unknown-none-elf, or a bare
 * rv32imac, which LLVM would not know. They go to `cpu`, unless that is set. */
const char *platform_plain_triple(const char *triple, const char **cpu, struct arena *arena);

/* Completes a platform that has its normalised triple, and the CPU and ABI that the user named. */
bool platform_complete(struct platform *platform, struct arena *arena, struct diag *diag);

/* Whether there is no operating system, and so no use for position-independent code. */
bool platform_is_bare_metal(const struct platform *platform);

/* Writes the ABI and the control-flow protection into a finished module, so that they also hold
 * when another tool compiles its IR. */
void platform_mark(const struct platform *platform, struct LLVMOpaqueModule *module);

#endif
