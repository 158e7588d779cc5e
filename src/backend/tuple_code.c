/* Both directions work a block at a time on a copy of the entries, which is contiguous and padded.
 * Entering hashes the copy, and compares it with the tuples that have that hash. */
#include "backend/tuple_code.h"

#include "backend/ir_vector.h"

/* Entries in up to this many runs are copied by runs, and others one by one. Portable code
 * always goes one by one, since bare metal may have no memcpy. */
enum {
    MAX_RUNS = 16
};

struct part_code {
    const struct tuple_part *part;
    ir_type block, row, row_number;
    ir_value copy, rows, row_of;
};

static struct part_code part_code_of(struct ir *ir, const struct tuple_part *part, uint32_t states)
{
    ir_type cell = ir_cell_for(ir, part->largest);
    uint32_t rows = map_count(&part->rows);
    struct part_code code = {.part = part,
                             .block = LLVMVectorType(ir->i32, part->width),
                             .row = LLVMVectorType(cell, part->width),
                             .row_number = ir_cell_for(ir, rows)};
    code.copy = ir_buffer(ir, "copy", ir->i32, (size_t)part->width * part->blocks);
    code.rows =
        ir_table(ir, "tuple_rows", cell, map_key(&part->rows, 0, NULL), (size_t)rows * part->width);
    code.row_of =
        ir_table(ir, "row_of", code.row_number, part->row_of, (size_t)states * part->blocks);
    return code;
}

static size_t run_length(const u32_vec *positions, size_t first)
{
    size_t length = 1;
    while (first + length < positions->count &&
           positions->items[first + length] == positions->items[first] + length)
        length++;
    return length;
}

static void move_entries(struct ir *ir, ir_value entry, ir_value copy, size_t count, bool outward)
{
    ir_value to = outward ? entry : copy, from = outward ? copy : entry, zero = ir_size(ir, 0);
    if (count == 1)
        ir_store(ir, to, zero, ir_load(ir, "entry", ir->i32, from, zero));
    else
        LLVMBuildMemCpy(ir->builder, to, 4, from, 4, ir_size(ir, count * sizeof(uint32_t)));
}

/* From states[] to the copy or, if `outward`, back. */
static void transfer(struct ir *ir, const struct part_code *code, ir_value states, bool outward)
{
    const u32_vec *positions = &code->part->positions;
    size_t runs = ir->isa->kind == ISA_PORTABLE ? MAX_RUNS : 0;
    for (size_t i = 0; i < positions->count; i += run_length(positions, i))
        runs++;
    for (size_t i = 0; i < positions->count && runs <= MAX_RUNS; i += run_length(positions, i))
        move_entries(ir, ir_at(ir, ir->i32, states, ir_size(ir, positions->items[i])),
                     ir_at(ir, ir->i32, code->copy, ir_size(ir, i)), run_length(positions, i),
                     outward);
    if (runs <= MAX_RUNS)
        return;
    ir_value table = ir_table(ir, "positions", ir->i32, positions->items, positions->count);
    ir_for (ir, column, ir_size(ir, 0), ir_size(ir, positions->count), 1) {
        ir_value position = ir_load(ir, "position", ir->i32, table, column);
        move_entries(ir, ir_at(ir, ir->i32, states, position),
                     ir_at(ir, ir->i32, code->copy, column), 1, outward);
    }
}

static ir_value block_address(struct ir *ir, const struct part_code *code, ir_value array,
                              ir_value block)
{
    return ir_at(ir, code->block, array, block);
}

/* One block of the tuple of `state`. */
static ir_value stored_block(struct ir *ir, const struct part_code *code, ir_value state,
                             ir_value block)
{
    ir_value first = ir_mulk(ir, ir_cast(ir, state, ir->size), code->part->blocks);
    ir_value row = ir_load(ir, "row", code->row_number, code->row_of, ir_add(ir, first, block));
    return ir_cast(ir, ir_read(ir, "stored", code->row, ir_at(ir, code->row, code->rows, row)),
                   code->block);
}

static ir_value copied_block(struct ir *ir, const struct part_code *code, ir_value block)
{
    return ir_read(ir, "entries", code->block, block_address(ir, code, code->copy, block));
}

static ir_value copy_and_hash(struct ir *ir, const struct part_code *code, ir_value states)
{
    const struct tuple_part *part = code->part;
    ir_value zero = ir_int(code->block, 0);
    ir_write(ir, block_address(ir, code, code->copy, ir_size(ir, part->blocks - 1)), zero);
    transfer(ir, code, states, false);
    ir_value weights =
        ir_table(ir, "weights", ir->i32, part->weights, (size_t)part->width * part->blocks);
    ir_value sums = ir_variable(ir, "sums", zero);
    ir_for (ir, block, ir_size(ir, 0), ir_size(ir, part->blocks), 1) {
        ir_value weight =
            ir_read(ir, "weights", code->block, block_address(ir, code, weights, block));
        ir_advance(ir, sums, ir_mul(ir, copied_block(ir, code, block), weight));
    }
    return ir_sum(ir, ir_get(ir, sums));
}

/* Zero just if the copy is the tuple of `state`. */
static ir_value difference(struct ir *ir, const struct part_code *code, ir_value state)
{
    ir_value bits = ir_variable(ir, "difference", ir_int(code->block, 0));
    ir_for (ir, block, ir_size(ir, 0), ir_size(ir, code->part->blocks), 1) {
        ir_value stored = stored_block(ir, code, state, block);
        ir_value differs = ir_xor(ir, stored, copied_block(ir, code, block));
        ir_set(ir, bits, ir_or(ir, ir_get(ir, bits), differs));
    }
    return ir_intrinsic(ir, "llvm.vector.reduce.or", code->block, IR_LIST(ir_get(ir, bits)));
}

static unsigned parts_in_use(const struct tuples *tuples)
{
    return tuples->parts[1].blocks > 0 ? 2 : 1;
}

ir_value tuple_code_enter(struct ir *ir, const struct tuples *tuples, uint32_t states)
{
    ir_value function = ir_function(ir, arena_printf(&ir->arena, "%s.enter", ir->isa->name),
                                    ir->i32, (struct ir_parameter[]){{ir->ptr, "states"}}, 1);
    struct part_code parts[TUPLE_PARTS];
    unsigned part_count = parts_in_use(tuples);
    ir_value hash = ir_int(ir->i32, 0);
    for (unsigned i = 0; i < part_count; i++) {
        parts[i] = part_code_of(ir, &tuples->parts[i], states);
        hash = ir_named(ir_add(ir, hash, copy_and_hash(ir, &parts[i], ir_argument(ir, 0))), "hash");
    }

    size_t slot_count = (size_t)1 << tuples->slot_bits;
    ir_value slots = ir_table(ir, "slots", ir->i32, tuples->slots, 2 * slot_count);
    ir_value slot = ir_variable(ir, "slot", ir_shrk(ir, hash, 32 - tuples->slot_bits));
    ir_while (ir, "probe", ir_true(ir)) {
        ir_value pair = ir_at(ir, ir->i64, slots, ir_get(ir, slot));
        ir_value entry = ir_load(ir, "entry", ir->i32, pair, ir_size(ir, 1));
        ir_break_if(ir, ir_eqk(ir, entry, 0));
        ir_if (ir, "compare", ir_eq(ir, hash, ir_load(ir, "key", ir->i32, pair, ir_size(ir, 0)))) {
            ir_value state = ir_named(ir_subk(ir, entry, 1), "state"), differs = ir_int(ir->i32, 0);
            for (unsigned i = 0; i < part_count; i++)
                differs = ir_or(ir, differs, difference(ir, &parts[i], state));
            ir_return_if(ir, ir_eqk(ir, differs, 0), state);
        }
        ir_set(ir, slot, ir_andk(ir, ir_addk(ir, ir_get(ir, slot), 1), slot_count - 1));
    }
    ir_return(ir, ir_int(ir->i32, TUPLE_ABSENT));
    return function;
}

ir_value tuple_code_leave(struct ir *ir, const struct tuples *tuples, uint32_t states)
{
    ir_value function = ir_function(
        ir, arena_printf(&ir->arena, "%s.leave", ir->isa->name), LLVMVoidTypeInContext(ir->context),
        (struct ir_parameter[]){{ir->ptr, "states"}, {ir->i32, "state"}}, 2);
    for (unsigned i = 0; i < parts_in_use(tuples); i++) {
        struct part_code code = part_code_of(ir, &tuples->parts[i], states);
        ir_for (ir, block, ir_size(ir, 0), ir_size(ir, code.part->blocks), 1) {
            ir_value stored = stored_block(ir, &code, ir_argument(ir, 1), block);
            ir_write(ir, block_address(ir, &code, code.copy, block), stored);
        }
        transfer(ir, &code, ir_argument(ir, 0), true);
    }
    ir_return(ir, NULL);
    return function;
}
