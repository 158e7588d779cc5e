/* Composed transitions. A vector holds, for every state at once, where the bytes so far lead from
 * it, and one permutation adds a byte. The parts of a block therefore need no starting state, and
 * run side by side even if the machine never forgets. */
#include "backend/kernels/kernel.h"

enum {
    MAX_LANES = 16
};

void kernel_compose(struct kernel *k, ir_value cell, ir_value position, ir_value length,
                    unsigned lanes, ir_value starts)
{
    struct ir *ir = k->ir;
    unsigned width = k->shape.compose_width;
    ir_type vector = LLVMVectorType(ir->i8, width);
    ir_value effects[MAX_LANES], texts[MAX_LANES];
    for (unsigned lane = 0; lane < lanes; lane++) {
        effects[lane] = ir_variable(ir, "effect", ir_ramp(ir, width));
        texts[lane] = ir_at(ir, ir->i8, k->data, ir_add(ir, position, ir_mulk(ir, length, lane)));
    }
    ir_for (ir, step, ir_size(ir, 0), length, 1)
        for (unsigned lane = 0; lane < lanes; lane++) {
            ir_value byte = ir_load(ir, "byte", ir->i8, texts[lane], step);
            ir_value moves = ir_load(ir, "moves", vector, k->field[FIELD_ROWS], byte);
            ir_set(ir, effects[lane], ir_permute(ir, moves, ir_get(ir, effects[lane])));
        }

    ir_value spilled = ir_buffer(ir, "effects", vector, lanes);
    ir_value state = kernel_state_of(k, cell);
    ir_store(ir, starts, ir_size(ir, 0), cell);
    for (unsigned lane = 0; lane < lanes; lane++) {
        ir_value effect = ir_at(ir, vector, spilled, ir_size(ir, lane));
        ir_write(ir, effect, ir_get(ir, effects[lane]));
        state = ir_load(ir, "state", ir->i8, effect, state);
        ir_store(ir, starts, ir_size(ir, lane + 1), kernel_cell_of(k, state));
    }
}
