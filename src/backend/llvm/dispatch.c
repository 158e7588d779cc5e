/* CPUID takes microseconds under a hypervisor, so the answer is kept in the object's one mutable
 * word. Threads that race to fill it store the same value. */
#include "backend/llvm/dispatch.h"

#include "backend/llvm/ir_notes.h"

#include <string.h>

enum {
    EAX,
    EBX,
    ECX,
    EDX,
    MAX_PARAMETERS = 8
};

/* The bits for the features that isa.c names. */
#define LEAF1_ECX (1u << 23 | 1u << 27 | 1u << 28)        /* POPCNT, OSXSAVE, AVX */
#define LEAF7_EBX_AVX2 (1u << 3 | 1u << 5 | 1u << 8)      /* BMI, AVX2, BMI2 */
#define LEAF7_EBX_AVX512 (1u << 16 | 1u << 30 | 1u << 31) /* F, BW, VL */
#define LEAF7_ECX_AVX512 (1u << 1)                        /* VBMI */
#define SAVED_AVX 0x06u /* in XCR0: the system keeps these registers */
#define SAVED_AVX512 0xe6u

/* Runs an instruction that takes EAX and ECX and fills the four registers. */
static ir_value query(struct ir *ir, const char *instruction, uint32_t eax)
{
    static const char constraints[] = "={ax},={bx},={cx},={dx},{ax},{cx}";
    ir_type words[] = {ir->i32, ir->i32, ir->i32, ir->i32};
    ir_type registers = LLVMStructTypeInContext(ir->context, words, 4, false);
    ir_value code = LLVMGetInlineAsm(LLVMFunctionType(registers, words, 2, false), instruction,
                                     strlen(instruction), constraints, strlen(constraints), true,
                                     false, LLVMInlineAsmDialectATT, false);
    return ir_call(ir, registers, code, IR_LIST(ir_int(ir->i32, eax), ir_int(ir->i32, 0)));
}

static ir_value word(struct ir *ir, ir_value registers, unsigned which)
{
    return LLVMBuildExtractValue(ir->builder, registers, which, "register");
}

static void settle_unless(struct ir *ir, ir_value registers, unsigned which, uint32_t bits,
                          enum isa_kind kind)
{
    ir_return_if(ir, ir_nek(ir, ir_andk(ir, word(ir, registers, which), bits), bits),
                 ir_int(ir->i32, kind));
}

static ir_value detect_code(struct ir *ir)
{
    ir_value function = ir_function(ir, "detect_isa", ir->i32, NULL, 0);
    ir_value highest_leaf = word(ir, query(ir, "cpuid", 0), EAX);
    ir_return_if(ir, ir_ltk(ir, highest_leaf, 7), ir_int(ir->i32, ISA_SSE2));
    settle_unless(ir, query(ir, "cpuid", 1), ECX, LEAF1_ECX, ISA_SSE2);
    ir_value saved = query(ir, "xgetbv", 0);
    ir_value leaf7 = query(ir, "cpuid", 7);
    settle_unless(ir, saved, EAX, SAVED_AVX, ISA_SSE2);
    settle_unless(ir, leaf7, EBX, LEAF7_EBX_AVX2, ISA_SSE2);
    settle_unless(ir, saved, EAX, SAVED_AVX512, ISA_AVX2);
    settle_unless(ir, leaf7, EBX, LEAF7_EBX_AVX512, ISA_AVX2);
    settle_unless(ir, leaf7, ECX, LEAF7_ECX_AVX512, ISA_AVX2);
    ir_return(ir, ir_int(ir->i32, ISA_AVX512));
    return function;
}

struct dispatch dispatch_new(struct ir *ir)
{
    ir_value memo =
        LLVMAddGlobal(ir->module, ir->i32, arena_printf(&ir->arena, "%s.isa", ir->prefix));
    LLVMSetInitializer(memo, ir_int(ir->i32, 0));
    LLVMSetLinkage(memo, LLVMInternalLinkage);
    ir_note(ir, memo, "isa", 0);
    return (struct dispatch){detect_code(ir), memo};
}

/* The isa_kind of this CPU. */
static ir_value known_isa(struct ir *ir, struct dispatch dispatch)
{
    ir_value kept = LLVMBuildLoad2(ir->builder, ir->i32, dispatch.memo, "kept");
    LLVMSetOrdering(kept, LLVMAtomicOrderingMonotonic);
    ir_value isa = ir_variable(ir, "isa", kept);
    ir_if (ir, "first_call", ir_unlikely(ir, ir_eqk(ir, kept, 0))) {
        ir_set(ir, isa, ir_call(ir, ir->i32, dispatch.detect, NULL, 0));
        LLVMSetOrdering(LLVMBuildStore(ir->builder, ir_get(ir, isa), dispatch.memo),
                        LLVMAtomicOrderingMonotonic);
    }
    return ir_get(ir, isa);
}

ir_value dispatch_code(struct ir *ir, struct dispatch dispatch, const char *name,
                       ir_value variants[DISPATCH_VARIANTS])
{
    struct ir_parameter parameters[MAX_PARAMETERS];
    ir_value arguments[MAX_PARAMETERS];
    unsigned count = LLVMCountParams(variants[0]);
    for (unsigned i = 0; i < count; i++) {
        size_t length = 0;
        ir_value parameter = LLVMGetParam(variants[0], i);
        parameters[i] =
            (struct ir_parameter){LLVMTypeOf(parameter), LLVMGetValueName2(parameter, &length)};
    }
    ir_value function = ir_function(ir, name, ir->i32, parameters, count);
    LLVMGetParams(function, arguments);
    ir_value isa = known_isa(ir, dispatch);
    for (unsigned i = DISPATCH_VARIANTS - 1; i > 0; i--)
        ir_if (ir, isa_table[ISA_SSE2 + i].name, ir_eqk(ir, isa, ISA_SSE2 + i))
            ir_return(ir, ir_call(ir, ir->i32, variants[i], arguments, count));
    ir_return(ir, ir_call(ir, ir->i32, variants[0], arguments, count));
    return function;
}
