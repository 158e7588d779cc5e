/* Vector operations in LLVM's generic forms where it has them, and as intrinsics where not. */
#include "backend/llvm/ir_vector.h"

ir_type ir_byte_vector(struct ir *ir)
{
    return LLVMVectorType(ir->i8, ir->isa->vector_bytes);
}

ir_value ir_repeat(struct ir *ir, ir_value vector, unsigned count)
{
    ir_value picks[64];
    for (unsigned i = 0; i < count; i++)
        picks[i] = ir_int(ir->i32, i % LLVMGetVectorSize(LLVMTypeOf(vector)));
    return LLVMBuildShuffleVector(ir->builder, vector, LLVMGetPoison(LLVMTypeOf(vector)),
                                  LLVMConstVector(picks, count), "repeated");
}

ir_value ir_splat(struct ir *ir, ir_value scalar, unsigned count)
{
    ir_value empty = LLVMGetPoison(LLVMVectorType(LLVMTypeOf(scalar), 1));
    return ir_repeat(
        ir, LLVMBuildInsertElement(ir->builder, empty, scalar, ir_int(ir->i32, 0), "one"), count);
}

ir_value ir_ramp(struct ir *ir, unsigned count)
{
    ir_value elements[64];
    for (unsigned i = 0; i < count; i++)
        elements[i] = ir_int(ir->i8, i);
    return LLVMConstVector(elements, count);
}

/* No byte leaves its group of 16, which makes this one instruction everywhere. */
ir_value ir_slide(struct ir *ir, ir_value before, ir_value here, unsigned back)
{
    ir_value picks[64];
    unsigned count = LLVMGetVectorSize(LLVMTypeOf(here));
    for (unsigned i = 0; i < count; i++)
        picks[i] = ir_int(ir->i32, i % 16 < back ? i + 16 - back : count + i - back);
    return LLVMBuildShuffleVector(ir->builder, before, here, LLVMConstVector(picks, count), "text");
}

ir_value ir_mask(struct ir *ir, ir_value conditions)
{
    ir_type bits = LLVMIntTypeInContext(ir->context, LLVMGetVectorSize(LLVMTypeOf(conditions)));
    return ir_cast(ir, LLVMBuildBitCast(ir->builder, conditions, bits, "mask"), ir->i64);
}

ir_value ir_sum(struct ir *ir, ir_value vector)
{
    return ir_intrinsic(ir, "llvm.vector.reduce.add", LLVMTypeOf(vector), IR_LIST(vector));
}

ir_value ir_permute(struct ir *ir, ir_value table, ir_value indexes)
{
    ir_type type = LLVMTypeOf(table);
    if (ir->isa->kind == ISA_NEON)
        return ir_intrinsic(ir, "llvm.aarch64.neon.tbl1", type, IR_LIST(table, indexes));
    const char *name = LLVMGetVectorSize(type) == 64 ? "llvm.x86.avx512.permvar.qi.512"
                                                     : "llvm.x86.ssse3.pshuf.b.128";
    return ir_intrinsic(ir, name, NULL, IR_LIST(table, indexes));
}

struct ir_lookup ir_lookup_load(struct ir *ir, ir_value address)
{
    ir_type vector = ir_byte_vector(ir);
    if (ir->isa->kind == ISA_AVX512)
        return (struct ir_lookup){
            {ir_read(ir, "table", vector, address),
             ir_read(ir, "table", vector, ir_at(ir, vector, address, ir_size(ir, 1)))}};
    ir_value table = ir_read(ir, "table", LLVMVectorType(ir->i8, 16), address);
    return (struct ir_lookup){{ir_repeat(ir, table, ir->isa->vector_bytes)}};
}

ir_value ir_lookup(struct ir *ir, struct ir_lookup table, ir_value indexes)
{
    if (ir->isa->kind == ISA_AVX512)
        return ir_intrinsic(ir, "llvm.x86.avx512.vpermi2var.qi.512", NULL,
                            IR_LIST(table.parts[0], indexes, table.parts[1]));
    if (ir->isa->kind == ISA_AVX2)
        return ir_intrinsic(ir, "llvm.x86.avx2.pshuf.b", NULL, IR_LIST(table.parts[0], indexes));
    return ir_permute(ir, table.parts[0], indexes);
}
