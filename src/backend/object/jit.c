/* A matcher as running code: the module that a file would hold, compiled and linked by ORC. */
#include "backend/object/module.h"

#include <fusm_lexer.h>
#include <fusm_linear.h>
#include <fusm_monitor.h>
#include <llvm-c/Core.h>
#include <llvm-c/LLJIT.h>
#include <llvm/Config/llvm-config.h>

#define SYMBOL "matcher"

struct backend_jit {
    LLVMOrcLLJITRef orc;
    const fusm_matcher *matcher;
};

/* The runtime is linked statically, so the process does not export these. It does export memcpy. */
static bool define_abi(LLVMOrcLLJITRef orc, struct diag *diag)
{
    const LLVMJITSymbolFlags exported = {LLVMJITSymbolGenericFlagsExported, 0};
    LLVMOrcCSymbolMapPair symbols[] = {
        {LLVMOrcLLJITMangleAndIntern(orc, FUSM_ABI_NAME), {(uintptr_t)&FUSM_ABI, exported}},
        {LLVMOrcLLJITMangleAndIntern(orc, FUSM_MONITOR_CALLS_NAME),
         {(uintptr_t)&FUSM_MONITOR_CALLS, exported}},
        {LLVMOrcLLJITMangleAndIntern(orc, FUSM_LINEAR_CALLS_NAME),
         {(uintptr_t)&FUSM_LINEAR_CALLS, exported}},
        {LLVMOrcLLJITMangleAndIntern(orc, FUSM_PARITY_CALLS_NAME),
         {(uintptr_t)&FUSM_PARITY_CALLS, exported}},
        {LLVMOrcLLJITMangleAndIntern(orc, FUSM_EXTENDED_ABI_NAME),
         {(uintptr_t)&FUSM_EXTENDED_ABI, exported}},
        {LLVMOrcLLJITMangleAndIntern(orc, FUSM_LEXER_CALLS_NAME),
         {(uintptr_t)&FUSM_LEXER_CALLS, exported}},
        {LLVMOrcLLJITMangleAndIntern(orc, FUSM_COMPACT_CALLS_NAME),
         {(uintptr_t)&FUSM_COMPACT_CALLS, exported}}};
    return module_succeeded(
        LLVMOrcJITDylibDefine(LLVMOrcLLJITGetMainJITDylib(orc),
                              LLVMOrcAbsoluteSymbols(symbols, COUNT_OF(symbols))),
        diag);
}

/* Takes over the target's machine. */
static bool start(struct backend_jit *jit, struct target *target, struct diag *diag)
{
    LLVMOrcLLJITBuilderRef builder = LLVMOrcCreateLLJITBuilder();
    LLVMOrcLLJITBuilderSetJITTargetMachineBuilder(
        builder, LLVMOrcJITTargetMachineBuilderCreateFromTargetMachine(target->machine));
    target->machine = NULL;
    return module_succeeded(LLVMOrcCreateLLJIT(&jit->orc, builder), diag) &&
           define_abi(jit->orc, diag);
}

/* The result owns the context. LLVM 21 turned round which of the two is made first. */
static LLVMOrcThreadSafeContextRef new_shared_context(LLVMContextRef *context)
{
#if LLVM_VERSION_MAJOR >= 21
    *context = LLVMContextCreate();
    return LLVMOrcCreateNewThreadSafeContextFromLLVMContext(*context);
#else
    LLVMOrcThreadSafeContextRef shared = LLVMOrcCreateNewThreadSafeContext();
    *context = LLVMOrcThreadSafeContextGetContext(shared);
    return shared;
#endif
}

static bool load(struct backend_jit *jit, struct backend_plan *plan, struct diag *diag)
{
    LLVMContextRef context = NULL;
    LLVMOrcThreadSafeContextRef shared = new_shared_context(&context);
    LLVMContextSetDiscardValueNames(context, true);
    LLVMModuleRef module = module_build(context, plan, SYMBOL, NULL, diag);
    bool ok = module && start(jit, &plan->target, diag);
    if (module && !ok)
        LLVMDisposeModule(module);
    LLVMOrcExecutorAddress address = 0;
    ok = ok &&
         module_succeeded(
             LLVMOrcLLJITAddLLVMIRModule(jit->orc, LLVMOrcLLJITGetMainJITDylib(jit->orc),
                                         LLVMOrcCreateNewThreadSafeModule(module, shared)),
             diag) &&
         module_succeeded(LLVMOrcLLJITLookup(jit->orc, &address, SYMBOL), diag);
    LLVMOrcDisposeThreadSafeContext(shared);
    /* NOLINTNEXTLINE(performance-no-int-to-ptr): ORC gives addresses as integers */
    jit->matcher = (const fusm_matcher *)(uintptr_t)address;
    return ok;
}

struct backend_jit *backend_jit(struct backend_plan *plan, struct diag *diag)
{
    if (!plan)
        return NULL;
    struct backend_jit *jit = NEW(struct backend_jit, 1);
    bool loaded = load(jit, plan, diag);
    backend_plan_free(plan);
    if (loaded)
        return jit;
    backend_jit_free(jit);
    return NULL;
}

const fusm_matcher *backend_jit_matcher(const struct backend_jit *jit)
{
    return jit->matcher;
}

void backend_jit_free(struct backend_jit *jit)
{
    if (jit && jit->orc)
        LLVMConsumeError(LLVMOrcDisposeLLJIT(jit->orc));
    free(jit);
}
