/* The builder's constants. Tables are emitted as byte strings, which LLVM handles some ten times
 * faster than arrays of integers. */
#include "backend/llvm/ir.h"

#include "backend/llvm/ir_notes.h"
#include "support/text.h"

#include <assert.h>
#include <string.h>

enum {
    MAX_VECTOR = 64,
    CACHE_LINE = 64
};

ir_value ir_int(ir_type type, uint64_t value)
{
    if (LLVMGetTypeKind(type) != LLVMVectorTypeKind) {
        unsigned width = LLVMGetIntTypeWidth(type);
        return LLVMConstInt(type, width < 64 ? value & ((UINT64_C(1) << width) - 1) : value, false);
    }
    ir_value elements[MAX_VECTOR];
    for (unsigned i = 0; i < LLVMGetVectorSize(type); i++)
        elements[i] = ir_int(LLVMGetElementType(type), value);
    return LLVMConstVector(elements, LLVMGetVectorSize(type));
}

ir_value ir_size(struct ir *ir, uint64_t value)
{
    return ir_int(ir->size, value);
}

ir_value ir_null(struct ir *ir)
{
    return LLVMConstPointerNull(ir->ptr);
}

ir_value ir_global(struct ir *ir, const char *name, ir_value constant)
{
    ir_value global = LLVMAddGlobal(ir->module, LLVMTypeOf(constant),
                                    arena_printf(&ir->arena, "%s.%s", ir->prefix, name));
    LLVMSetInitializer(global, constant);
    LLVMSetGlobalConstant(global, true);
    LLVMSetLinkage(global, LLVMPrivateLinkage);
    ir_note(ir, global, name, 0);
    return global;
}

ir_value ir_bytes(struct ir *ir, const char *name, const void *bytes, size_t size, unsigned align)
{
    bool added = false;
    uint32_t number = map_add(&ir->table_bytes, bytes, size, &added);
    if (added) {
        /* One byte stands in for none, so that every table has an address of its own. */
        ir_value contents =
            LLVMConstStringInContext2(ir->context, size ? bytes : "", MAX(size, 1), true);
        vec_push(&ir->tables, ir_global(ir, name, contents));
    }
    ir_value global = ir->tables.items[number];
    LLVMSetAlignment(global, MAX(LLVMGetAlignment(global), align));
    ir_note(ir, global, name, 0);
    return global;
}

ir_value ir_string(struct ir *ir, const char *string)
{
    return ir_bytes(ir, "name", string, strlen(string) + 1, 1);
}

static ir_value integer_table(struct ir *ir, const char *name, ir_type cell, const void *values,
                              bool wide, size_t count)
{
    unsigned width = LLVMGetIntTypeWidth(cell) / 8;
    uint8_t *bytes = NEW(uint8_t, count * width);
    for (size_t i = 0; i < count; i++) {
        uint64_t value = wide ? ((const uint64_t *)values)[i] : ((const uint32_t *)values)[i];
        assert(width == 8 || value >> (8 * width) == 0);
        for (unsigned k = 0; k < width; k++)
            bytes[i * width + (ir->big_endian ? width - 1 - k : k)] = (uint8_t)(value >> (8 * k));
    }
    bool long_table = count * width >= 4 * CACHE_LINE && ir->isa->vector_bytes > 0;
    ir_value table = ir_bytes(ir, name, bytes, count * width, long_table ? CACHE_LINE : width);
    ir_note(ir, table, name, width);
    free(bytes);
    return table;
}

ir_value ir_table(struct ir *ir, const char *name, ir_type cell, const uint32_t *values,
                  size_t count)
{
    return integer_table(ir, name, cell, values, false, count);
}

ir_value ir_table64(struct ir *ir, const char *name, ir_type cell, const uint64_t *values,
                    size_t count)
{
    return integer_table(ir, name, cell, values, true, count);
}

ir_value ir_struct(struct ir *ir, ir_value *fields, size_t count)
{
    return LLVMConstStructInContext(ir->context, fields, (unsigned)count, false);
}

ir_value ir_array(ir_value *items, size_t count)
{
    return LLVMConstArray2(LLVMTypeOf(items[0]), items, count);
}

ir_type ir_cell_for(struct ir *ir, uint64_t largest)
{
    return largest <= UINT8_MAX ? ir->i8 : largest <= UINT16_MAX ? ir->i16 : ir->i32;
}
