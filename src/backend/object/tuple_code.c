/* Both directions work a block at a time. Entering hashes the entries, and compares them with the
 * tuples that have that hash. Leaving writes the blocks that have changed. */
#include "backend/object/tuple_code.h"

#include "backend/llvm/ir_vector.h"

/* Up to this many entries are moved one by one, with no loop. */
enum {
    MAX_UNROLLED = 8
};

struct part_code {
    const struct tuple_part *part;
    ir_type block, row, row_number;
    ir_value states, rows, row_of;
    /* The first blocks, as far as they are whole and contiguous, are used where they lie. The rest
     * go by way of `copy`, which is padded with zeros. */
    size_t in_place;
    ir_value copy;
};

static size_t run_length(const u32_vec *positions, size_t first)
{
    size_t length = 1;
    while (first + length < positions->count &&
           positions->items[first + length] == positions->items[first] + length)
        length++;
    return length;
}

static struct part_code part_code_of(struct ir *ir, const struct tuple_part *part, uint32_t states)
{
    ir_type cell = ir_cell_for(ir, part->largest);
    uint32_t rows = map_count(&part->rows);
    struct part_code code = {.part = part,
                             .block = LLVMVectorType(ir->i32, part->width),
                             .row = LLVMVectorType(cell, part->width),
                             .row_number = ir_cell_for(ir, rows),
                             .states = ir_argument(ir, 0),
                             .in_place = run_length(&part->positions, 0) / part->width};
    code.copy = ir_buffer(ir, "copy", ir->i32, part->width * (part->blocks - code.in_place));
    code.rows =
        ir_table(ir, "tuple_rows", cell, map_key(&part->rows, 0, NULL), (size_t)rows * part->width);
    code.row_of =
        ir_table(ir, "row_of", code.row_number, part->row_of, (size_t)states * part->blocks);
    return code;
}

static void move_entry(struct ir *ir, const struct part_code *code, ir_value position,
                       ir_value column, bool outward)
{
    ir_value entry = ir_load(ir, "entry", ir->i32, outward ? code->copy : code->states,
                             outward ? column : position);
    ir_store(ir, outward ? code->states : code->copy, outward ? position : column, entry);
}

/* From states[] to the copy or, if `outward`, back. Bare metal may have no memcpy. */
static void transfer(struct ir *ir, const struct part_code *code, bool outward)
{
    const u32_vec *all = &code->part->positions;
    size_t first = code->in_place * code->part->width, count = all->count - first;
    const uint32_t *positions = all->items + first;
    if (count <= MAX_UNROLLED) {
        for (size_t i = 0; i < count; i++)
            move_entry(ir, code, ir_size(ir, positions[i]), ir_size(ir, i), outward);
    } else if (run_length(all, first) == count && ir->isa->kind != ISA_PORTABLE) {
        ir_value entries = ir_at(ir, ir->i32, code->states, ir_size(ir, positions[0]));
        LLVMBuildMemCpy(ir->builder, outward ? entries : code->copy, 4,
                        outward ? code->copy : entries, 4, ir_size(ir, count * sizeof *positions));
    } else {
        ir_value table = ir_table(ir, "positions", ir->i32, positions, count);
        ir_for (ir, column, ir_size(ir, 0), ir_size(ir, count), 1)
            move_entry(ir, code, ir_load(ir, "position", ir->i32, table, column), column, outward);
    }
}

/* A block, with the address of its entries. */
struct place {
    ir_value block, entries;
    bool copied;
};

/* The blocks that lie in place, or the others. */
struct stretch {
    ir_value from, to, base;
};

static struct stretch stretch_of(struct ir *ir, const struct part_code *code, bool copied)
{
    ir_value edge = ir_size(ir, code->in_place);
    if (copied)
        return (struct stretch){edge, ir_size(ir, code->part->blocks), code->copy};
    ir_value first = ir_size(ir, code->part->positions.items[0]);
    return (struct stretch){ir_size(ir, 0), edge, ir_at(ir, ir->i32, code->states, first)};
}

typedef void block_step(struct ir *ir, const struct part_code *code, struct place place,
                        const ir_value *values);

/* A single block gets no loop, so that its copy can stay in registers. */
static void each_block(struct ir *ir, const struct part_code *code, block_step *step,
                       const ir_value *values)
{
    for (unsigned copied = 0; copied < 2; copied++) {
        struct stretch s = stretch_of(ir, code, copied);
        size_t count = copied ? code->part->blocks - code->in_place : code->in_place;
        if (count == 1)
            step(ir, code, (struct place){s.from, s.base, copied}, values);
        if (count > 1)
            ir_for (ir, block, s.from, s.to, 1) {
                ir_value entries = ir_at(ir, code->block, s.base, ir_sub(ir, block, s.from));
                step(ir, code, (struct place){block, entries, copied}, values);
            }
    }
}

static ir_value row_number(struct ir *ir, const struct part_code *code, ir_value state,
                           ir_value block)
{
    ir_value first = ir_mulk(ir, ir_cast(ir, state, ir->size), code->part->blocks);
    return ir_load(ir, "row", code->row_number, code->row_of, ir_add(ir, first, block));
}

static ir_value stored_block(struct ir *ir, const struct part_code *code, ir_value row)
{
    return ir_cast(ir, ir_read(ir, "stored", code->row, ir_at(ir, code->row, code->rows, row)),
                   code->block);
}

/* values: the variable that sums, and the weights. */
static void hash_block(struct ir *ir, const struct part_code *code, struct place place,
                       const ir_value *values)
{
    ir_value weights =
        ir_read(ir, "weights", code->block, ir_at(ir, code->block, values[1], place.block));
    ir_advance(ir, values[0],
               ir_mul(ir, ir_read(ir, "entries", code->block, place.entries), weights));
}

static ir_value copy_and_hash(struct ir *ir, const struct part_code *code)
{
    const struct tuple_part *part = code->part;
    ir_value zero = ir_int(code->block, 0);
    if (code->in_place < part->blocks)
        ir_write(ir,
                 ir_at(ir, code->block, code->copy, ir_size(ir, part->blocks - code->in_place - 1)),
                 zero);
    transfer(ir, code, false);
    ir_value sums = ir_variable(ir, "sums", zero);
    ir_value weights =
        ir_table(ir, "weights", ir->i32, part->weights, (size_t)part->width * part->blocks);
    each_block(ir, code, hash_block, (ir_value[]){sums, weights});
    return ir_sum(ir, ir_get(ir, sums));
}

/* values: the variable that gathers the differing bits, and the state. */
static void compare_block(struct ir *ir, const struct part_code *code, struct place place,
                          const ir_value *values)
{
    ir_value stored = stored_block(ir, code, row_number(ir, code, values[1], place.block));
    ir_value differs = ir_xor(ir, stored, ir_read(ir, "entries", code->block, place.entries));
    ir_set(ir, values[0], ir_or(ir, ir_get(ir, values[0]), differs));
}

/* Zero just if the entries are the tuple of `state`. */
static ir_value difference(struct ir *ir, const struct part_code *code, ir_value state)
{
    ir_value bits = ir_variable(ir, "difference", ir_int(code->block, 0));
    each_block(ir, code, compare_block, (ir_value[]){bits, state});
    return ir_intrinsic(ir, "llvm.vector.reduce.or", code->block, IR_LIST(ir_get(ir, bits)));
}

static unsigned parts_in_use(const struct tuples *tuples)
{
    return tuples->parts[1].blocks > 0 ? 2 : 1;
}

ir_value tuple_code_enter(struct ir *ir, const char *name, const struct tuples *tuples,
                          uint32_t states)
{
    ir_value function =
        ir_function(ir, name, ir->i32, (struct ir_parameter[]){{ir->ptr, "states"}}, 1);
    struct part_code parts[TUPLE_PARTS];
    unsigned part_count = parts_in_use(tuples);
    ir_value hash = ir_int(ir->i32, 0);
    for (unsigned i = 0; i < part_count; i++) {
        parts[i] = part_code_of(ir, &tuples->parts[i], states);
        hash = ir_named(ir_add(ir, hash, copy_and_hash(ir, &parts[i])), "hash");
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

/* values: the old state and the new. */
static void write_block(struct ir *ir, const struct part_code *code, struct place place,
                        const ir_value *values)
{
    ir_value row = row_number(ir, code, values[1], place.block), changed = ir_true(ir);
    if (!place.copied && code->in_place > 1)
        changed = ir_ne(ir, row, row_number(ir, code, values[0], place.block));
    ir_if (ir, "changed", changed)
        ir_write(ir, place.entries, stored_block(ir, code, row));
}

ir_value tuple_code_leave(struct ir *ir, const char *name, const struct tuples *tuples,
                          uint32_t states)
{
    ir_value function = ir_function(
        ir, name, LLVMVoidTypeInContext(ir->context),
        (struct ir_parameter[]){{ir->ptr, "states"}, {ir->i32, "old"}, {ir->i32, "new"}}, 3);
    for (unsigned i = 0; i < parts_in_use(tuples); i++) {
        struct part_code code = part_code_of(ir, &tuples->parts[i], states);
        each_block(ir, &code, write_block, (ir_value[]){ir_argument(ir, 1), ir_argument(ir, 2)});
        transfer(ir, &code, true);
    }
    ir_return(ir, NULL);
    return function;
}
