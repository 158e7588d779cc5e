/* The builder's functions, control flow, memory and arithmetic. Constants are in ir_constant.c. */
#include "backend/llvm/ir.h"

#include "backend/llvm/ir_notes.h"

#include <assert.h>
#include <llvm-c/Target.h>
#include <string.h>

enum {
    MAX_ARGUMENTS = 12
};

void ir_init(struct ir *ir, LLVMModuleRef module, const char *prefix, const struct isa *isa)
{
    LLVMContextRef context = LLVMGetModuleContext(module);
    LLVMTargetDataRef layout = LLVMGetModuleDataLayout(module);
    *ir = (struct ir){.context = context,
                      .module = module,
                      .builder = LLVMCreateBuilderInContext(context),
                      .i1 = LLVMInt1TypeInContext(context),
                      .i8 = LLVMInt8TypeInContext(context),
                      .i16 = LLVMInt16TypeInContext(context),
                      .i32 = LLVMInt32TypeInContext(context),
                      .i64 = LLVMInt64TypeInContext(context),
                      .size = LLVMIntPtrTypeInContext(context, layout),
                      .ptr = LLVMPointerTypeInContext(context, 0),
                      .big_endian = LLVMByteOrder(layout) == LLVMBigEndian,
                      .prefix = prefix,
                      .isa = isa};
}

void ir_free(struct ir *ir)
{
    LLVMDisposeBuilder(ir->builder);
    vec_free(&ir->scopes);
    map_free(&ir->table_bytes);
    vec_free(&ir->tables);
    arena_free(&ir->arena);
}

static LLVMBasicBlockRef new_block(struct ir *ir, const char *name)
{
    return LLVMCreateBasicBlockInContext(ir->context, name);
}

/* Blocks join the function when their turn comes, so that the IR reads from top to bottom. */
static void start_block(struct ir *ir, LLVMBasicBlockRef block)
{
    LLVMAppendExistingBasicBlock(ir->function, block);
    LLVMPositionBuilderAtEnd(ir->builder, block);
}

static void add_attribute(struct ir *ir, const char *name, const char *value)
{
    LLVMAddAttributeAtIndex(ir->function, LLVMAttributeFunctionIndex,
                            LLVMCreateStringAttribute(ir->context, name, (unsigned)strlen(name),
                                                      value, (unsigned)strlen(value)));
}

static void add_known_attribute(struct ir *ir, const char *name, uint64_t value)
{
    unsigned kind = LLVMGetEnumAttributeKindForName(name, strlen(name));
    LLVMAddAttributeAtIndex(ir->function, LLVMAttributeFunctionIndex,
                            LLVMCreateEnumAttribute(ir->context, kind, value));
}

ir_value ir_function(struct ir *ir, const char *name, ir_type result,
                     const struct ir_parameter *parameters, size_t count)
{
    assert(count <= MAX_ARGUMENTS && ir->scopes.count == 0);
    ir_type types[MAX_ARGUMENTS];
    for (size_t i = 0; i < count; i++)
        types[i] = parameters[i].type;
    ir->function = LLVMAddFunction(ir->module, arena_printf(&ir->arena, "%s.%s", ir->prefix, name),
                                   LLVMFunctionType(result, types, (unsigned)count, false));
    LLVMSetLinkage(ir->function, LLVMInternalLinkage);
    ir_note(ir, ir->function, name, 0);
    for (unsigned i = 0; i < count; i++)
        ir_named(ir_argument(ir, i), parameters[i].name);

    /* Unwind tables serve debuggers and profilers. A bare-metal link has no routine to go with
     * them, so portable code has none. */
    add_known_attribute(ir, "nounwind", 0);
    if (ir->isa->kind != ISA_PORTABLE)
        add_known_attribute(ir, "uwtable", 2);
    if (*ir->isa->features)
        add_attribute(ir, "target-features", ir->isa->features);
    if (ir->isa->kind == ISA_AVX512) {
        add_attribute(ir, "min-legal-vector-width", "512");
        add_attribute(ir, "prefer-vector-width", "512");
    }
    start_block(ir, new_block(ir, "entry"));
    return ir->function;
}

ir_value ir_argument(struct ir *ir, unsigned position)
{
    return LLVMGetParam(ir->function, position);
}

void ir_return(struct ir *ir, ir_value value)
{
    LLVMBuildRet(ir->builder, value);
}

void ir_return_if(struct ir *ir, ir_value condition, ir_value value)
{
    ir_if (ir, "return", condition)
        ir_return(ir, value);
}

ir_value ir_call(struct ir *ir, ir_type result, ir_value callee, ir_value *arguments, size_t count)
{
    assert(count <= MAX_ARGUMENTS);
    ir_type types[MAX_ARGUMENTS];
    for (size_t i = 0; i < count; i++)
        types[i] = LLVMTypeOf(arguments[i]);
    return LLVMBuildCall2(ir->builder, LLVMFunctionType(result, types, (unsigned)count, false),
                          callee, arguments, (unsigned)count,
                          LLVMGetTypeKind(result) == LLVMVoidTypeKind ? "" : "result");
}

ir_value ir_intrinsic(struct ir *ir, const char *name, ir_type overload, ir_value *arguments,
                      size_t count)
{
    ir_value callee = LLVMGetIntrinsicDeclaration(
        ir->module, LLVMLookupIntrinsicID(name, strlen(name)), &overload, overload ? 1 : 0);
    return ir_call(ir, LLVMGetReturnType(LLVMGlobalGetValueType(callee)), callee, arguments, count);
}

void ir_open_if(struct ir *ir, const char *name, ir_value condition)
{
    LLVMBasicBlockRef then = new_block(ir, name);
    LLVMBasicBlockRef after = new_block(ir, arena_printf(&ir->arena, "%s.end", name));
    LLVMBuildCondBr(ir->builder, condition, then, after);
    start_block(ir, then);
    vec_push(&ir->scopes, (struct ir_scope){.after = after});
}

void ir_open_loop(struct ir *ir, const char *name)
{
    LLVMBasicBlockRef again = new_block(ir, name);
    LLVMBasicBlockRef after = new_block(ir, arena_printf(&ir->arena, "%s.end", name));
    LLVMBuildBr(ir->builder, again);
    start_block(ir, again);
    vec_push(&ir->scopes, (struct ir_scope){.again = again, .after = after});
}

ir_value ir_open_for(struct ir *ir, const char *name, ir_value from, ir_value to, uint64_t step)
{
    ir_value counter = ir_variable(ir, name, from);
    ir_open_loop(ir, arena_printf(&ir->arena, "each.%s", name));
    vec_last(&ir->scopes).counter = counter;
    vec_last(&ir->scopes).step = ir_int(LLVMTypeOf(from), step);
    ir_value index = ir_get(ir, counter);
    ir_break_if(ir, ir_ge(ir, index, to));
    return index;
}

/* True the first time that a scope asks; the second time it closes the scope. */
bool ir_inside(struct ir *ir)
{
    if (!vec_last(&ir->scopes).entered) {
        vec_last(&ir->scopes).entered = true;
        return true;
    }
    struct ir_scope scope = vec_pop(&ir->scopes);
    if (!LLVMGetBasicBlockTerminator(LLVMGetInsertBlock(ir->builder))) {
        if (scope.counter)
            ir_advance(ir, scope.counter, scope.step);
        LLVMBuildBr(ir->builder, scope.again ? scope.again : scope.after);
    }
    start_block(ir, scope.after);
    return false;
}

void ir_break_if(struct ir *ir, ir_value condition)
{
    const struct ir_scope *loop = &vec_last(&ir->scopes);
    while (!loop->again)
        loop--;
    LLVMBasicBlockRef rest =
        new_block(ir, arena_printf(&ir->arena, "%s.body", LLVMGetBasicBlockName(loop->again)));
    LLVMBuildCondBr(ir->builder, condition, loop->after, rest);
    start_block(ir, rest);
}

ir_value ir_true(struct ir *ir)
{
    return ir_int(ir->i1, 1);
}

ir_value ir_unlikely(struct ir *ir, ir_value condition)
{
    return ir_intrinsic(ir, "llvm.expect", ir->i1, IR_LIST(condition, ir_int(ir->i1, 0)));
}

/* Stack slots go at the top of the function, where the optimiser looks for them. */
static ir_value stack_slot(struct ir *ir, const char *name, ir_type type)
{
    LLVMBasicBlockRef here = LLVMGetInsertBlock(ir->builder);
    LLVMBasicBlockRef entry = LLVMGetEntryBasicBlock(ir->function);
    LLVMPositionBuilder(ir->builder, entry, LLVMGetFirstInstruction(entry));
    ir_value slot = LLVMBuildAlloca(ir->builder, type, name);
    LLVMPositionBuilderAtEnd(ir->builder, here);
    return slot;
}

ir_value ir_variable(struct ir *ir, const char *name, ir_value initial)
{
    ir_value variable = stack_slot(ir, name, LLVMTypeOf(initial));
    ir_set(ir, variable, initial);
    return variable;
}

ir_value ir_get(struct ir *ir, ir_value variable)
{
    size_t length = 0;
    return LLVMBuildLoad2(ir->builder, LLVMGetAllocatedType(variable), variable,
                          LLVMGetValueName2(variable, &length));
}

void ir_set(struct ir *ir, ir_value variable, ir_value value)
{
    LLVMBuildStore(ir->builder, value, variable);
}

void ir_advance(struct ir *ir, ir_value variable, ir_value amount)
{
    ir_set(ir, variable, ir_add(ir, ir_get(ir, variable), amount));
}

ir_value ir_buffer(struct ir *ir, const char *name, ir_type cell, size_t count)
{
    ir_value buffer = stack_slot(ir, name, LLVMArrayType2(cell, count));
    LLVMSetAlignment(buffer, MAX(ir->isa->vector_bytes, 8));
    return buffer;
}

ir_value ir_at(struct ir *ir, ir_type cell, ir_value base, ir_value index)
{
    index = ir_cast(ir, index, ir->size);
    return LLVMBuildGEP2(ir->builder, cell, base, &index, 1, "address");
}

ir_value ir_load(struct ir *ir, const char *name, ir_type cell, ir_value base, ir_value index)
{
    return LLVMBuildLoad2(ir->builder, cell, ir_at(ir, cell, base, index), name);
}

void ir_store(struct ir *ir, ir_value base, ir_value index, ir_value value)
{
    LLVMBuildStore(ir->builder, value, ir_at(ir, LLVMTypeOf(value), base, index));
}

ir_value ir_read(struct ir *ir, const char *name, ir_type type, ir_value address)
{
    ir_value load = LLVMBuildLoad2(ir->builder, type, address, name);
    LLVMSetAlignment(load, 1);
    return load;
}

void ir_write(struct ir *ir, ir_value address, ir_value value)
{
    LLVMSetAlignment(LLVMBuildStore(ir->builder, value, address), 1);
}

ir_value ir_field(struct ir *ir, const char *name, ir_type record, ir_value address, unsigned field)
{
    return LLVMBuildLoad2(ir->builder, LLVMStructGetTypeAtIndex(record, field),
                          LLVMBuildStructGEP2(ir->builder, record, address, field, "field"), name);
}

ir_value ir_named(ir_value value, const char *name)
{
    if (!LLVMIsConstant(value))
        LLVMSetValueName2(value, name, strlen(name));
    return value;
}

ir_value ir_cast(struct ir *ir, ir_value value, ir_type type)
{
    return LLVMBuildIntCast2(ir->builder, value, type, false, "cast");
}

ir_value ir_select(struct ir *ir, ir_value condition, ir_value yes, ir_value no)
{
    return LLVMBuildSelect(ir->builder, condition, yes, no, "choice");
}

ir_value ir_not(struct ir *ir, ir_value value)
{
    return LLVMBuildNot(ir->builder, value, "not");
}

ir_value ir_min(struct ir *ir, ir_value a, ir_value b)
{
    return ir_named(ir_intrinsic(ir, "llvm.umin", LLVMTypeOf(a), IR_LIST(a, b)), "min");
}

ir_value ir_excess(struct ir *ir, ir_value a, ir_value b)
{
    return ir_named(ir_intrinsic(ir, "llvm.usub.sat", LLVMTypeOf(a), IR_LIST(a, b)), "excess");
}

ir_value ir_pop_bit(struct ir *ir, ir_value variable)
{
    ir_value value = ir_get(ir, variable);
    ir_set(ir, variable, ir_and(ir, value, ir_subk(ir, value, 1)));
    ir_value zeros = ir_intrinsic(ir, "llvm.cttz", LLVMTypeOf(value), IR_LIST(value, ir_true(ir)));
    return ir_named(ir_cast(ir, zeros, ir->size), "bit");
}
