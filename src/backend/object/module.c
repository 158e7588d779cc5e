/* The kernels are already unrolled and vectorised, so only the cheap clean-up passes run. */
#include "backend/object/module.h"

#include "backend/object/matcher_record.h"

#include <llvm-c/Analysis.h>
#include <llvm-c/ErrorHandling.h>
#include <llvm-c/Target.h>
#include <llvm-c/Transforms/PassBuilder.h>
#include <unistd.h>

#define PASSES                                                                                     \
    "globaldce,function(lower-expect,sroa,early-cse,simplifycfg,instcombine<no-verify-fixpoint>,"  \
    "loop(loop-rotate),simplifycfg)"

bool module_succeeded(LLVMErrorRef error, struct diag *diag)
{
    if (!error)
        return true;
    char *message = LLVMGetErrorMessage(error);
    diag_error(diag, "LLVM: %s", message);
    LLVMDisposeErrorMessage(message);
    return false;
}

static void on_diagnostic(LLVMDiagnosticInfoRef info, void *diag)
{
    if (LLVMGetDiagInfoSeverity(info) != LLVMDSError)
        return;
    char *message = LLVMGetDiagInfoDescription(info);
    diag_error(diag, "LLVM: %s", message);
    LLVMDisposeMessage(message);
}

/* LLVM aborts if this returns. No output file has been opened yet. */
static void on_fatal_error(const char *reason)
{
    fprintf(stderr, "fusm: error: LLVM cannot generate this code: %s\n", reason);
    _exit(2);
}

static LLVMModuleRef empty_module(LLVMContextRef context, const char *name,
                                  const struct target *target)
{
    LLVMModuleRef module = LLVMModuleCreateWithNameInContext(name, context);
    char *triple = LLVMGetTargetMachineTriple(target->machine);
    LLVMSetTarget(module, triple);
    LLVMDisposeMessage(triple);
    LLVMTargetDataRef layout = LLVMCreateTargetDataLayout(target->machine);
    LLVMSetModuleDataLayout(module, layout);
    LLVMDisposeTargetData(layout);
    return module;
}

static bool verify(LLVMModuleRef module, struct diag *diag)
{
    char *message = NULL;
    bool ok = !LLVMVerifyModule(module, LLVMReturnStatusAction, &message) ||
              diag_error(diag, "internal error: the generated IR is not valid: %s", message);
    LLVMDisposeMessage(message);
    return ok;
}

static bool tidy(LLVMModuleRef module, const struct target *target, struct diag *diag)
{
    LLVMPassBuilderOptionsRef options = LLVMCreatePassBuilderOptions();
    bool ok = module_succeeded(LLVMRunPasses(module, PASSES, target->machine, options), diag);
    LLVMDisposePassBuilderOptions(options);
    return ok;
}

LLVMModuleRef module_build(LLVMContextRef context, const struct backend_plan *plan,
                           const char *symbol, struct ir_notes *notes, struct diag *diag)
{
    const struct target *target = &plan->target;
    LLVMResetFatalErrorHandler();
    LLVMInstallFatalErrorHandler(on_fatal_error);
    LLVMContextSetDiagnosticHandler(context, on_diagnostic, diag);

    LLVMModuleRef module = empty_module(context, symbol, target);
    struct ir ir;
    ir_init(&ir, module, symbol, &isa_table[target->least]);
    ir.notes = notes;
    record_emit(&ir, plan, symbol);
    ir_free(&ir);
    platform_mark(&target->platform, module);
    if (verify(module, diag) && tidy(module, target, diag))
        return module;
    LLVMDisposeModule(module);
    return NULL;
}
