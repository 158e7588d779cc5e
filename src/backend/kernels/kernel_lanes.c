/* The lanes kernel. One chain of table lookups waits on memory at every byte, so a block is cut
 * into parts whose chains run side by side. Each lane starts from a guess, the state at the block's
 * start, and leaves a trace of its states. Then the lanes are checked in order: where the guess was
 * wrong, the true chain overwrites the trace until the two meet. Reports are read off the true
 * trace. Lanes that never meet cost one plain walk on top, so time stays linear.
 *
 * For DENSE_COMPOSE the starts are computed and not guessed; without reports that is all it takes.
 */
#include "backend/kernels/kernel.h"

enum {
    LANES = 8,
    TRACE_BYTES = 2048
};

struct lanes {
    struct kernel *k;
    unsigned longest, pitch; /* of a lane, and between lanes in the buffers */
    bool classified;         /* `text` holds classes and not bytes */
    ir_value text, trace, starts;
    ir_value position, length; /* of the current block, and of each of its lanes */
};

static ir_value classify(struct kernel *k, ir_value bytes)
{
    struct ir *ir = k->ir;
    ir_value table = k->field[FIELD_CLASS_OF];
    ir_value low = ir_lookup(ir, ir_lookup_load(ir, table), bytes);
    ir_value high =
        ir_lookup(ir, ir_lookup_load(ir, ir_at(ir, ir->i8, table, ir_size(ir, 128))), bytes);
    return ir_select(ir, ir_ltk(ir, bytes, 128), low, high);
}

/* Copies the lanes to a fixed pitch, so that one register addresses them all. */
static void load_lanes(const struct lanes *l)
{
    struct ir *ir = l->k->ir;
    ir_value last = ir_subk(ir, l->length, ir->isa->vector_bytes);
    ir_for (ir, lane, ir_size(ir, 0), ir_size(ir, LANES), 1) {
        ir_value start = ir_add(ir, l->position, ir_mul(ir, lane, l->length));
        ir_value from = ir_at(ir, ir->i8, l->k->data, start);
        ir_value to = ir_at(ir, ir->i8, l->text, ir_mulk(ir, lane, l->pitch));
        ir_for (ir, copied, ir_size(ir, 0), l->length, ir->isa->vector_bytes) {
            ir_value at = ir_min(ir, copied, last);
            ir_value bytes = ir_read(ir, "bytes", ir_byte_vector(ir), ir_at(ir, ir->i8, from, at));
            bytes = l->classified ? classify(l->k, bytes) : bytes;
            ir_write(ir, ir_at(ir, ir->i8, to, at), bytes);
        }
    }
}

/* Moves the variable `cell` over the buffers' item at `index`, and gives the new cell. */
static ir_value advance(const struct lanes *l, ir_value cell, ir_value index)
{
    struct ir *ir = l->k->ir;
    ir_value symbol = ir_load(ir, "symbol", ir->i8, l->text, index);
    ir_value byte_class =
        l->classified ? ir_cast(ir, symbol, ir->size) : kernel_class(l->k, symbol);
    ir_value next = kernel_next(l->k, ir_get(ir, cell), byte_class);
    ir_set(ir, cell, next);
    return ir_cast(ir, next, l->k->cell);
}

static void run_lanes(const struct lanes *l)
{
    struct ir *ir = l->k->ir;
    ir_value cells[LANES];
    for (unsigned lane = 0; lane < LANES; lane++)
        cells[lane] =
            ir_variable(ir, "lane", ir_load(ir, "start", ir->size, l->starts, ir_size(ir, lane)));
    ir_for (ir, step, ir_size(ir, 0), l->length, 1)
        for (unsigned lane = 0; lane < LANES; lane++) {
            ir_value index = ir_addk(ir, step, (uint64_t)lane * l->pitch);
            ir_store(ir, l->trace, index, advance(l, cells[lane], index));
        }
}

/* Takes the variable `cell` from the block's start to its end. */
static void check_lanes(const struct lanes *l, ir_value cell)
{
    struct kernel *k = l->k;
    struct ir *ir = k->ir;
    ir_for (ir, lane, ir_size(ir, 0), ir_size(ir, LANES), 1) {
        ir_value first = ir_mulk(ir, lane, l->pitch);
        ir_value end = ir_add(ir, first, l->length);
        ir_value guess = ir_load(ir, "guess", ir->size, l->starts, lane);
        ir_if (ir, "repair", ir_ne(ir, ir_get(ir, cell), guess))
            ir_for (ir, index, first, end, 1) {
                ir_value truth = advance(l, cell, index);
                ir_break_if(ir, ir_eq(ir, truth, ir_load(ir, "traced", k->cell, l->trace, index)));
                ir_store(ir, l->trace, index, truth);
            }
        ir_value last = ir_load(ir, "last", k->cell, l->trace, ir_subk(ir, end, 1));
        ir_set(ir, cell, ir_cast(ir, last, ir->size));
        ir_value position = ir_add(ir, l->position, ir_mul(ir, lane, l->length));
        kernel_report_trace(
            k, (struct trace){ir_at(ir, k->cell, l->trace, first), l->length, position, false});
    }
}

static void scan_block(const struct lanes *l, ir_value cell)
{
    struct kernel *k = l->k;
    struct ir *ir = k->ir;
    if (k->shape.dense == DENSE_COMPOSE)
        kernel_compose(k, ir_get(ir, cell), l->position, l->length, LANES, l->starts);
    else
        for (unsigned lane = 0; lane < LANES; lane++)
            ir_store(ir, l->starts, ir_size(ir, lane), ir_get(ir, cell));
    if (k->shape.dense == DENSE_COMPOSE && !k->shape.reports) {
        ir_set(ir, cell, ir_load(ir, "end", ir->size, l->starts, ir_size(ir, LANES)));
        return;
    }
    load_lanes(l);
    run_lanes(l);
    check_lanes(l, cell);
}

ir_value kernel_lanes(struct kernel *k, ir_value walk)
{
    struct ir *ir = k->ir;
    ir_value function = kernel_function(k, k->shape.dense == DENSE_COMPOSE ? "compose" : "lanes");
    struct lanes l = {.k = k,
                      .longest = TRACE_BYTES * 8 / k->shape.cell_bits,
                      .classified = ir->isa->lookup_bytes == 128};
    l.pitch = l.longest + TRACE_SLACK;
    l.text = ir_buffer(ir, "text", ir->i8, (size_t)LANES * l.pitch);
    l.trace = ir_buffer(ir, "trace", k->cell, (size_t)LANES * l.pitch);
    l.starts = ir_buffer(ir, "starts", ir->size, LANES + 1);

    ir_value cell = ir_variable(ir, "cell", kernel_cell_of(k, k->state));
    ir_value position = ir_variable(ir, "position", ir_size(ir, 0));
    ir_while (ir, "block", ir_true(ir)) {
        l.position = ir_get(ir, position);
        ir_value share = ir_divk(ir, ir_sub(ir, k->size, l.position), LANES);
        ir_break_if(ir, ir_ltk(ir, share, ir->isa->vector_bytes));
        l.length = ir_named(ir_min(ir, share, ir_size(ir, l.longest)), "length");
        scan_block(&l, cell);
        ir_advance(ir, position, ir_mulk(ir, l.length, LANES));
    }
    kernel_finish_with(k, walk, kernel_state_of(k, ir_get(ir, cell)), ir_get(ir, position));
    return function;
}
