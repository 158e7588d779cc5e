/* The search for factors: what its two families of first stage share. */
#include "backend/kernel.h"

ir_value kernel_find(struct kernel *k)
{
    struct ir *ir = k->ir;
    const struct ir_parameter parameters[] = {
        {ir->ptr, "data"}, {ir->size, "from"}, {ir->size, "size"}, {ir->ptr, "descriptor"}};
    ir_value function = ir_function(ir, arena_printf(&ir->arena, "%s.find", k->name), ir->size,
                                    parameters, COUNT_OF(parameters));
    k->data = ir_argument(ir, 0);
    k->size = ir_argument(ir, 2);
    k->descriptor = ir_argument(ir, 3);
    kernel_load_fields(k);
    ir_value position = ir_variable(ir, "position", ir_argument(ir, 1));
    if (k->shape.filter.kind == FILTER_HASH)
        find_by_hashes(k, position);
    else
        find_by_vectors(k, position);
    ir_return(ir, k->size);
    return function;
}

void find_confirm_each(struct kernel *k, ir_value base, ir_value mask,
                       void (*confirm)(struct kernel *k, ir_value position))
{
    struct ir *ir = k->ir;
    ir_value left = ir_variable(ir, "proposed", mask);
    ir_while (ir, "confirm", ir_nek(ir, ir_get(ir, left), 0))
        confirm(k, ir_named(ir_add(ir, base, ir_pop_bit(ir, left)), "candidate"));
}

void find_prefetch(struct kernel *k, ir_value position)
{
    struct ir *ir = k->ir;
    enum {
        DISTANCE = 2048,
        READ = 0,
        KEEP = 3,
        DATA_CACHE = 1
    };
    ir_value ahead = ir_at(ir, ir->i8, k->data, ir_addk(ir, position, DISTANCE));
    ir_intrinsic(
        ir, "llvm.prefetch", ir->ptr,
        IR_LIST(ahead, ir_int(ir->i32, READ), ir_int(ir->i32, KEEP), ir_int(ir->i32, DATA_CACHE)));
}
