/* The structs have no padding between members on any target, so this machine's offsets show whether
 * the order is right on all of them. */
#include "backend/llvm/ir_record.h"

#include <assert.h>

void ir_record_add(struct ir *ir, struct ir_record *record, size_t offset, size_t size,
                   ir_value value)
{
    assert(record->count < IR_RECORD_MEMBERS && offset == record->size);
    assert(LLVMTypeOf(value) == ir->ptr ? size == sizeof(void *)
                                        : LLVMTypeOf(value) == ir->i32 && size == sizeof(uint32_t));
    record->values[record->count++] = value;
    record->size += size;
}

ir_value ir_record_finish(struct ir *ir, struct ir_record *record, size_t size)
{
    assert(size - record->size < sizeof(void *));
    return ir_struct(ir, record->values, record->count);
}
