/* The search for factors: what its two families of first stage share. */
#include "backend/kernels/kernel.h"

enum {
    WASTE_LIMIT = 1024
};

static void give_answer(struct kernel *k, const struct search *search, ir_value position)
{
    struct ir *ir = k->ir;
    ir_value zero = ir_size(ir, 0), debt = ir_load(ir, "debt", ir->size, search->debt, zero);
    ir_store(ir, search->debt, zero, ir_add(ir, debt, ir_get(ir, search->wasted)));
    ir_return(ir, position);
}

ir_value kernel_find(struct kernel *k)
{
    struct ir *ir = k->ir;
    const struct ir_parameter parameters[] = {{ir->ptr, "data"},
                                              {ir->size, "from"},
                                              {ir->size, "size"},
                                              {ir->ptr, "debt"},
                                              {ir->ptr, "descriptor"}};
    ir_value function = ir_function(ir, arena_printf(&ir->arena, "%s.find", k->name), ir->size,
                                    parameters, COUNT_OF(parameters));
    k->data = ir_argument(ir, 0);
    k->size = ir_argument(ir, 2);
    k->descriptor = ir_argument(ir, 4);
    kernel_load_fields(k);
    struct search search = {.from = ir_argument(ir, 1), .debt = ir_argument(ir, 3)};
    search.position = ir_variable(ir, "position", search.from);
    search.wasted = ir_variable(ir, "wasted", ir_size(ir, 0));
    (k->shape.filter.kind == FILTER_HASH ? find_by_hashes : find_by_vectors)(k, &search);
    give_answer(k, &search, k->size);
    return function;
}

void find_confirm_each(struct kernel *k, const struct search *search, ir_value base, ir_value mask,
                       unsigned cost, ir_value (*confirm)(struct kernel *k, ir_value position))
{
    struct ir *ir = k->ir;
    ir_value left = ir_variable(ir, "proposed", mask);
    ir_while (ir, "confirm", ir_nek(ir, ir_get(ir, left), 0)) {
        ir_value candidate = ir_named(ir_add(ir, base, ir_pop_bit(ir, left)), "candidate");
        ir_value saved = ir_mulk(ir, ir_sub(ir, candidate, search->from), k->shape.dense_cost);
        ir_value losing = ir_ge(ir, ir_get(ir, search->wasted), ir_addk(ir, saved, WASTE_LIMIT));
        ir_if (ir, "found", ir_or(ir, losing, confirm(k, candidate)))
            give_answer(k, search, candidate);
        ir_advance(ir, search->wasted, ir_size(ir, cost));
    }
}

void find_prefetch(struct kernel *k, ir_value position)
{
    struct ir *ir = k->ir;
    enum {
        DISTANCE = 8192,
        READ = 0,
        KEEP = 3,
        DATA_CACHE = 1
    };
    ir_value ahead = ir_at(ir, ir->i8, k->data, ir_addk(ir, position, DISTANCE));
    ir_intrinsic(
        ir, "llvm.prefetch", ir->ptr,
        IR_LIST(ahead, ir_int(ir->i32, READ), ir_int(ir->i32, KEEP), ir_int(ir->i32, DATA_CACHE)));
}
