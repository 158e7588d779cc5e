/* A matcher as the bytes of a file. */
#include "backend/object/library_names.h"
#include "backend/object/listing.h"
#include "backend/object/module.h"

#include <llvm-c/BitWriter.h>
#include <llvm-c/Core.h>

static bool take_buffer(LLVMMemoryBufferRef buffer, struct text *out)
{
    text_append(out, LLVMGetBufferStart(buffer), LLVMGetBufferSize(buffer));
    LLVMDisposeMemoryBuffer(buffer);
    return true;
}

static bool write_module(LLVMModuleRef module, const struct target *target,
                         enum backend_format format, struct text *out, struct diag *diag)
{
    if (format == BACKEND_BITCODE)
        return take_buffer(LLVMWriteBitcodeToMemoryBuffer(module), out);
    char *message = NULL;
    LLVMMemoryBufferRef buffer = NULL;
    unsigned errors = diag->errors;
    LLVMSetTargetMachineAsmVerbosity(target->machine, true);
    if (LLVMTargetMachineEmitToMemoryBuffer(
            target->machine, module, format == BACKEND_OBJECT ? LLVMObjectFile : LLVMAssemblyFile,
            &message, &buffer)) {
        diag_error(diag, "LLVM: %s", message);
        LLVMDisposeMessage(message);
        return false;
    }
    return take_buffer(buffer, out) && diag->errors == errors;
}

bool backend_emit(const struct backend_plan *plan, const char *symbol, enum backend_format format,
                  struct text *out, struct diag *diag)
{
    warn_of_library_name(symbol, diag);
    struct ir_notes notes = {0};
    bool listed = format == BACKEND_LLVM;
    LLVMContextRef context = LLVMContextCreate();
    LLVMModuleRef module = module_build(context, plan, symbol, listed ? &notes : NULL, diag);
    bool ok = module && (listed || write_module(module, &plan->target, format, out, diag));
    if (ok && listed)
        listing_write(module, plan, &notes, out);
    ir_notes_free(&notes);
    if (module)
        LLVMDisposeModule(module);
    LLVMContextDispose(context);
    return ok;
}
