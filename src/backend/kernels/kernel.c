/* The steps that all kernels are made of, and the plainest kernel: one table lookup a byte. */
#include "backend/kernels/kernel.h"

ir_value kernel_function(struct kernel *k, const char *suffix)
{
    struct ir *ir = k->ir;
    const struct ir_parameter parameters[] = {
        {ir->i32, "state"},    {ir->ptr, "data"}, {ir->size, "size"},      {ir->i64, "offset"},
        {ir->ptr, "on_match"}, {ir->ptr, "user"}, {ir->ptr, "descriptor"}, {ir->i1, "clear"}};
    ir_value *arguments[] = {&k->state,    &k->data, &k->size,       &k->offset,
                             &k->on_match, &k->user, &k->descriptor, &k->clear};
    ir_value function = ir_function(ir, arena_printf(&ir->arena, "%s.%s", k->name, suffix), ir->i32,
                                    parameters, COUNT_OF(parameters));
    for (unsigned i = 0; i < COUNT_OF(arguments); i++)
        *arguments[i] = ir_argument(ir, i);
    kernel_load_fields(k);
    return function;
}

void kernel_load_fields(struct kernel *k)
{
    static const char *const names[FIELD_COUNT] = {
        [FIELD_CLASS_OF] = "class_of",
        [FIELD_NEXT] = "next",
        [FIELD_CLASSES] = "classes",
        [FIELD_QUIET_END] = "quiet_end",
        [FIELD_REPORT_START] = "report_start",
        [FIELD_REPORT_FIRST] = "report_first",
        [FIELD_REPORTS] = "reports",
        [FIELD_HOME] = "home",
        [FIELD_WINDOW] = "window",
        [FIELD_RESETS] = "resets",
        [FIELD_PROBES] = "probes",
        [FIELD_CONFIRM] = "confirm",
        [FIELD_ROWS] = "rows",
    };
    for (unsigned field = 0; field < FIELD_COUNT && k->descriptor_type; field++)
        k->field[field] = ir_field(k->ir, names[field], k->descriptor_type, k->descriptor, field);
}

ir_value kernel_call(struct kernel *k, ir_value function, ir_value state, ir_value position,
                     ir_value size)
{
    struct ir *ir = k->ir;
    ir_value data = ir_at(ir, ir->i8, k->data, position);
    ir_value offset = ir_add(ir, k->offset, ir_cast(ir, position, ir->i64));
    return ir_call(
        ir, ir->i32, function,
        IR_LIST(state, data, size, offset, k->on_match, k->user, k->descriptor, k->clear));
}

void kernel_finish_with(struct kernel *k, ir_value function, ir_value state, ir_value position)
{
    ir_return(k->ir, kernel_call(k, function, state, position, ir_sub(k->ir, k->size, position)));
}

ir_value kernel_cell_of(struct kernel *k, ir_value state)
{
    struct ir *ir = k->ir;
    ir_value row = ir_addk(ir, k->field[FIELD_CLASSES], 1);
    return ir_named(ir_mul(ir, ir_cast(ir, state, ir->size), row), "cell");
}

ir_value kernel_state_of(struct kernel *k, ir_value cell)
{
    return ir_named(ir_cast(k->ir, kernel_next(k, cell, k->field[FIELD_CLASSES]), k->ir->i32),
                    "state");
}

ir_value kernel_byte(struct kernel *k, ir_value position)
{
    return ir_load(k->ir, "byte", k->ir->i8, k->data, position);
}

ir_value kernel_class(struct kernel *k, ir_value byte)
{
    struct ir *ir = k->ir;
    return ir_cast(ir, ir_load(ir, "class", ir->i8, k->field[FIELD_CLASS_OF], byte), ir->size);
}

/* The column is worked out first, which keeps the addition out of the chain from cell to cell. */
ir_value kernel_next(struct kernel *k, ir_value cell, ir_value byte_class)
{
    struct ir *ir = k->ir;
    ir_value column = ir_named(ir_at(ir, k->cell, k->field[FIELD_NEXT], byte_class), "column");
    return ir_cast(ir, ir_load(ir, "next", k->cell, column, cell), ir->size);
}

static void report(struct kernel *k, ir_value state, ir_value position)
{
    struct ir *ir = k->ir;
    ir_value rank = ir_sub(ir, ir_cast(ir, state, ir->size), k->field[FIELD_REPORT_START]);
    ir_value firsts = k->field[FIELD_REPORT_FIRST];
    ir_value at = ir_variable(ir, "entry", ir_load(ir, "first", ir->i32, firsts, rank));
    ir_value last = ir_load(ir, "last", ir->i32, firsts, ir_addk(ir, rank, 1));
    ir_value here = ir_add(ir, k->offset, ir_cast(ir, position, ir->i64));
    ir_while (ir, "report", ir_true(ir)) {
        ir_value entry = ir_load(ir, "report", ir->i32, k->field[FIELD_REPORTS], ir_get(ir, at));
        ir_value primary = ir_named(ir_cast(ir, ir_shrk(ir, entry, 1), ir->size), "primary");
        ir_value end = ir_add(ir, here, ir_cast(ir, ir_andk(ir, entry, 1), ir->i64));
        ir_value stop =
            ir_call(ir, ir->i32, k->on_match, IR_LIST(k->user, primary, ir_named(end, "end")));
        ir_return_if(ir, ir_unlikely(ir, ir_nek(ir, stop, 0)), ir_int(ir->i32, KERNEL_STOPPED));
        ir_advance(ir, at, ir_int(ir->i32, 1));
        ir_break_if(ir, ir_eq(ir, ir_get(ir, at), last));
    }
}

void kernel_step(struct kernel *k, ir_value cell, ir_value position)
{
    struct ir *ir = k->ir;
    ir_value byte_class = kernel_class(k, kernel_byte(k, position));
    ir_value next = kernel_next(k, ir_get(ir, cell), byte_class);
    ir_set(ir, cell, next);
    if (!k->shape.reports)
        return;
    ir_value reporting = ir_ge(ir, next, kernel_cell_of(k, k->field[FIELD_REPORT_START]));
    ir_if (ir, "match", ir_unlikely(ir, reporting))
        report(k, kernel_state_of(k, next), position);
}

void kernel_report_trace(struct kernel *k, struct trace trace)
{
    struct ir *ir = k->ir;
    if (!k->shape.reports)
        return;
    ir_type item = trace.shifts ? ir->i8 : k->cell;
    uint64_t rank_bits = trace.shifts ? (1 << SHIFT_BITS) - 1 : UINT64_MAX;
    ir_value start = k->field[FIELD_REPORT_START];
    ir_value least = trace.shifts ? ir_mulk(ir, start, SHIFT_BITS) : kernel_cell_of(k, start);
    least = ir_splat(ir, ir_cast(ir, least, item), TRACE_SLACK);

    ir_for (ir, traced, ir_size(ir, 0), trace.count, TRACE_SLACK) {
        ir_value items = ir_at(ir, item, trace.items, traced);
        ir_value ranks = ir_andk(ir, ir_read(ir, "ranks", LLVMTypeOf(least), items), rank_bits);
        ir_value mask = ir_variable(ir, "matches", ir_mask(ir, ir_ge(ir, ranks, least)));
        ir_while (ir, "matches", ir_nek(ir, ir_get(ir, mask), 0)) {
            ir_value bit = ir_pop_bit(ir, mask);
            ir_value index = ir_add(ir, traced, bit);
            ir_break_if(ir, ir_ge(ir, index, trace.count));
            ir_value rank = ir_andk(ir, ir_load(ir, "rank", item, items, bit), rank_bits);
            ir_value state =
                trace.shifts ? ir_divk(ir, rank, SHIFT_BITS) : kernel_state_of(k, rank);
            report(k, state, ir_add(ir, trace.position, index));
        }
    }
}

ir_value kernel_walk(struct kernel *k)
{
    struct ir *ir = k->ir;
    ir_value function = kernel_function(k, "walk");
    ir_value cell = ir_variable(ir, "cell", kernel_cell_of(k, k->state));
    ir_for (ir, position, ir_size(ir, 0), k->size, 1)
        kernel_step(k, cell, position);
    ir_return(ir, kernel_state_of(k, ir_get(ir, cell)));
    return function;
}
