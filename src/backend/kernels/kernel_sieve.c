/* The code of a sieve (see sieve.h): the search for factors, run over a whole buffer. On text where
 * it stops too often it gives up, and says that any factor may be there. */
#include "backend/kernels/kernel.h"

/* It may spend this many cycles on stops, and one more for each BYTES_PER_CYCLE that it passes. */
enum {
    ALLOWANCE = 512,
    BYTES_PER_CYCLE = 8
};

ir_value kernel_sieve(struct kernel *k)
{
    struct ir *ir = k->ir;
    ir_value find = kernel_find(k), everything = ir_int(ir->i64, UINT64_MAX);
    const struct ir_parameter parameters[] = {{ir->ptr, "data"}, {ir->size, "size"}};
    ir_value function = ir_function(ir, k->name, ir->i64, parameters, COUNT_OF(parameters));
    k->data = ir_argument(ir, 0);
    k->size = ir_argument(ir, 1);
    ir_return_if(ir, ir_ltk(ir, k->size, FIND_MIN_SIZE), everything);

    ir_value seen = ir_variable(ir, "seen", ir_int(ir->i64, 0));
    ir_value debt = ir_variable(ir, "debt", ir_size(ir, 0));
    ir_value from = ir_variable(ir, "from", ir_size(ir, FACTOR_LENGTH));
    ir_while (ir, "sift", ir_true(ir)) {
        ir_value found = ir_call(ir, ir->size, find,
                                 IR_LIST(k->data, ir_get(ir, from), k->size, debt, ir_null(ir)));
        ir_break_if(ir, ir_eq(ir, found, k->size));
        ir_advance(ir, debt, ir_size(ir, COST_FIND));
        ir_value allowed = ir_addk(ir, ir_divk(ir, found, BYTES_PER_CYCLE), ALLOWANCE);
        ir_return_if(ir, ir_lt(ir, allowed, ir_get(ir, debt)), everything);
        ir_set(ir, seen,
               ir_or(ir, ir_get(ir, seen), ir_cast(ir, find_factors_at(k, found), ir->i64)));
        ir_set(ir, from, ir_addk(ir, found, 1));
    }
    ir_return(ir, ir_get(ir, seen));
    return function;
}
