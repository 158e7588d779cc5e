/* A matcher as running code: the module that a file would hold, compiled and linked by ORC. */
#include "backend/object/module.h"

#include <fusm_object.h>
#include <llvm-c/Core.h>
#include <llvm-c/LLJIT.h>
#include <llvm/Config/llvm-config.h>

struct backend_jit {
    LLVMOrcLLJITRef orc;
    const fusm_matcher *matcher;
};

/* The runtime is linked statically, so the process does not export this. It does export memcpy. */
static bool define_abi(LLVMOrcLLJITRef orc, struct diag *diag)
{
    LLVMOrcCSymbolMapPair symbol = {LLVMOrcLLJITMangleAndIntern(orc, FUSM_ABI_NAME),
                                    {(uintptr_t)&FUSM_ABI, {LLVMJITSymbolGenericFlagsExported, 0}}};
    return module_succeeded(
        LLVMOrcJITDylibDefine(LLVMOrcLLJITGetMainJITDylib(orc), LLVMOrcAbsoluteSymbols(&symbol, 1)),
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

static bool load(struct backend_jit *jit, const struct backend_input *input, struct target *target,
                 unsigned entries, struct diag *diag)
{
    LLVMContextRef context = NULL;
    LLVMOrcThreadSafeContextRef shared = new_shared_context(&context);
    LLVMContextSetDiscardValueNames(context, true);
    LLVMModuleRef module = module_build(context, input, target, entries, diag);
    bool ok = module && start(jit, target, diag);
    if (module && !ok)
        LLVMDisposeModule(module);
    LLVMOrcExecutorAddress address = 0;
    ok = ok &&
         module_succeeded(
             LLVMOrcLLJITAddLLVMIRModule(jit->orc, LLVMOrcLLJITGetMainJITDylib(jit->orc),
                                         LLVMOrcCreateNewThreadSafeModule(module, shared)),
             diag) &&
         module_succeeded(LLVMOrcLLJITLookup(jit->orc, &address, input->symbol), diag);
    LLVMOrcDisposeThreadSafeContext(shared);
    /* NOLINTNEXTLINE(performance-no-int-to-ptr): ORC gives addresses as integers */
    jit->matcher = (const fusm_matcher *)(uintptr_t)address;
    return ok;
}

struct backend_jit *backend_jit(const struct backend_input *input, unsigned entries,
                                struct diag *diag)
{
    struct target target;
    if (!target_open(&target, NULL, input->cpu, true, diag))
        return NULL;
    struct backend_jit *jit = NEW(struct backend_jit, 1);
    bool ok = load(jit, input, &target, entries, diag);
    target_close(&target);
    if (ok)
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
