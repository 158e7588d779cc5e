/* The shift kernel, for machines of up to ten states. A byte's row is one word with a field for
 * each state, and a state is the position of its field. A step is then a single shift, and the load
 * of the row does not wait for the state. */
#include "backend/kernels/kernel.h"

enum {
    BLOCK = 4096,
    UNROLL = 8,
    FIELD_MASK = (1 << SHIFT_BITS) - 1
};

ir_value kernel_shift(struct kernel *k, ir_value walk)
{
    struct ir *ir = k->ir;
    ir_value function = kernel_function(k, "shift");
    ir_value trace = ir_buffer(ir, "trace", ir->i8, BLOCK + TRACE_SLACK);
    ir_value word =
        ir_variable(ir, "word", ir_mulk(ir, ir_cast(ir, k->state, ir->i64), SHIFT_BITS));
    ir_value whole = ir_named(ir_andk(ir, k->size, ~(uint64_t)(UNROLL - 1)), "whole");

    ir_for (ir, block, ir_size(ir, 0), whole, BLOCK) {
        ir_value length =
            ir_named(ir_min(ir, ir_sub(ir, whole, block), ir_size(ir, BLOCK)), "length");
        ir_for (ir, step, ir_size(ir, 0), length, UNROLL)
            for (unsigned i = 0; i < UNROLL; i++) {
                ir_value index = ir_addk(ir, step, i);
                ir_value byte = kernel_byte(k, ir_add(ir, block, index));
                ir_value row = ir_load(ir, "row", ir->i64, k->field[FIELD_ROWS], byte);
                ir_set(ir, word, ir_shr(ir, row, ir_andk(ir, ir_get(ir, word), FIELD_MASK)));
                if (k->shape.reports)
                    ir_store(ir, trace, index, ir_cast(ir, ir_get(ir, word), ir->i8));
            }
        kernel_report_trace(k, (struct trace){trace, length, block, true});
    }
    ir_value field = ir_cast(ir, ir_andk(ir, ir_get(ir, word), FIELD_MASK), ir->i32);
    kernel_finish_with(k, walk, ir_divk(ir, field, SHIFT_BITS), whole);
    return function;
}
