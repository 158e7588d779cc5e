/* Eight lanes walk the parts of a block through a chained table, seven of them from a guessed
 * state. The true run then goes on from the end of each part until it meets the next part's trace.
 * Lanes that never meet cost one plain walk on top. */
#include "backend/lexer/token_trace.h"

#include "backend/llvm/ir_vector.h"

enum {
    UNROLL = 4
};

ir_value trace_load(const struct token_rows *rows, ir_value trace, ir_value index)
{
    return ir_cast(rows->ir, ir_load(rows->ir, "traced", rows->cell, trace, index), rows->ir->size);
}

void trace_store(const struct token_rows *rows, ir_value trace, ir_value index, ir_value cell)
{
    ir_store(rows->ir, trace, index, ir_cast(rows->ir, cell, rows->cell));
}

ir_value trace_step(const struct token_rows *rows, ir_value variable, ir_value text, ir_value index)
{
    struct ir *ir = rows->ir;
    ir_value cell =
        token_rows_step(rows, ir_get(ir, variable), ir_load(ir, "byte", ir->i8, text, index));
    ir_set(ir, variable, cell);
    return cell;
}

ir_value trace_rows_from(const struct token_rows *rows, ir_value cells, uint32_t row)
{
    return ir_mask(rows->ir, ir_gek(rows->ir, cells, (uint64_t)row * rows->table->scale));
}

ir_value trace_group(const struct token_rows *rows, ir_value trace, ir_value index)
{
    return ir_read(rows->ir, "cells", LLVMVectorType(rows->cell, TRACE_GROUP),
                   ir_at(rows->ir, rows->cell, trace, index));
}

/* Stores are what holds the lanes back, so two states share one. */
static void step_twice(const struct token_rows *rows, ir_value lane, ir_value text, ir_value trace,
                       unsigned at)
{
    struct ir *ir = rows->ir;
    unsigned bits = 8 * rows->table->cell_bytes;
    ir_type pair = LLVMIntTypeInContext(ir->context, 2 * bits);
    ir_value first = ir_cast(ir, trace_step(rows, lane, text, ir_size(ir, at)), pair);
    ir_value second = ir_cast(ir, trace_step(rows, lane, text, ir_size(ir, at + 1)), pair);
    ir_write(ir, ir_at(ir, rows->cell, trace, ir_size(ir, at)),
             ir_or(ir, first, ir_shlk(ir, second, bits)));
}

/* The lanes are too short for the CPU to fetch ahead by itself, so they ask for the next block. */
static void run_lanes(const struct token_rows *rows, ir_value text, ir_value trace, ir_value *cells,
                      unsigned length)
{
    struct ir *ir = rows->ir;
    ir_for (ir, at, ir_size(ir, 0), ir_size(ir, length), UNROLL) {
        ir_value from = ir_at(ir, ir->i8, text, at), to = ir_at(ir, rows->cell, trace, at);
        ir_value ahead = ir_at(ir, ir->i8, text, ir_mulk(ir, ir_addk(ir, at, length), TRACE_LANES));
        ir_value reading = ir_int(ir->i32, 0), nearness = ir_int(ir->i32, 2),
                 data = ir_int(ir->i32, 1);
        ir_intrinsic(ir, "llvm.prefetch", ir->ptr, IR_LIST(ahead, reading, nearness, data));
        for (unsigned i = 0; i < UNROLL; i += 2)
            for (unsigned lane = 0; lane < TRACE_LANES; lane++)
                step_twice(rows, cells[lane], from, to, lane * length + i);
    }
}

static void repair_lanes(const struct token_rows *rows, ir_value text, ir_value trace,
                         unsigned length)
{
    struct ir *ir = rows->ir;
    ir_for (ir, part, ir_size(ir, length), ir_size(ir, (uint64_t)TRACE_LANES * length), length) {
        ir_value truth = ir_variable(ir, "truth", trace_load(rows, trace, ir_subk(ir, part, 1)));
        ir_for (ir, at, part, ir_addk(ir, part, length), 1) {
            ir_value cell = trace_step(rows, truth, text, at);
            ir_break_if(ir, ir_eq(ir, cell, trace_load(rows, trace, at)));
            trace_store(rows, trace, at, cell);
        }
    }
}

/* A function of its own leaves the lanes all the registers. */
ir_value trace_block_code(const struct token_rows *rows, unsigned length)
{
    struct ir *ir = rows->ir;
    const struct ir_parameter parameters[] = {
        {ir->ptr, "text"}, {ir->ptr, "trace"}, {ir->size, "first"}, {ir->size, "guess"}};
    ir_value function =
        ir_function(ir, arena_printf(&ir->arena, "trace%u.%s", length, ir->isa->name), ir->size,
                    parameters, COUNT_OF(parameters));
    ir_value cells[TRACE_LANES];
    for (unsigned lane = 0; lane < TRACE_LANES; lane++)
        cells[lane] = ir_variable(ir, "lane", ir_argument(ir, lane == 0 ? 2 : 3));
    run_lanes(rows, ir_argument(ir, 0), ir_argument(ir, 1), cells, length);
    repair_lanes(rows, ir_argument(ir, 0), ir_argument(ir, 1), length);
    ir_return(ir, ir_size(ir, (uint64_t)TRACE_LANES * length));
    return function;
}
