/* The skip kernel. While the machine is quiet it searches for the next factor, rejoins the machine
 * just before it, and walks until it is quiet again (see shortcut.h). A rejoin never reaches back
 * past the last known state, so no byte is walked twice.
 *
 * It also keeps a debt: what it has spent beyond what the dense kernel would have. When the debt
 * passes a limit, the dense kernel takes a stretch of the buffer, twice as long each time in a row.
 * So text on which the filter fires everywhere costs little more than it would without one. */
#include "backend/kernels/kernel.h"

enum {
    WALK_BURST = 256, /* bytes between two looks at the debt */
    DEBT_LIMIT = 4096,
    FRESH_CREDIT = 512,    /* after a dense stretch, and at the start of a buffer... */
    BYTES_PER_CREDIT = 32, /* ...where a long buffer adds to it */
    FIRST_STRETCH = 4096,
    LAST_STRETCH = 1 << 18,
};

struct skipper {
    struct kernel *k;
    ir_value find, dense;
    /* Variables. The machine is walked at least as far as `walk_to`. */
    ir_value cell, position, walk_to, debt, stretch;
};

static ir_value is_quiet(const struct skipper *s)
{
    struct kernel *k = s->k;
    return ir_lt(k->ir, ir_get(k->ir, s->cell), kernel_cell_of(k, k->field[FIELD_QUIET_END]));
}

/* Accounts for the bytes from `start` to the position, of which `walked` were walked. */
static void charge(const struct skipper *s, ir_value start, ir_value walked, unsigned overhead)
{
    struct ir *ir = s->k->ir;
    ir_value spent = ir_addk(ir, ir_mulk(ir, walked, COST_WALK), overhead);
    ir_value passed = ir_sub(ir, ir_get(ir, s->position), start);
    ir_value earned = ir_mulk(ir, passed, s->k->shape.dense_cost);
    ir_set(ir, s->debt, ir_excess(ir, ir_add(ir, ir_get(ir, s->debt), spent), earned));
}

static void walk_until_quiet(const struct skipper *s)
{
    struct ir *ir = s->k->ir;
    ir_value start = ir_get(ir, s->position);
    ir_value limit = ir_min(ir, ir_addk(ir, start, WALK_BURST), s->k->size);
    ir_while (ir, "walk", ir_lt(ir, ir_get(ir, s->position), limit)) {
        ir_value position = ir_get(ir, s->position);
        ir_value free_to_go = ir_ge(ir, position, ir_get(ir, s->walk_to));
        ir_break_if(ir, ir_and(ir, free_to_go, is_quiet(s)));
        kernel_step(s->k, s->cell, position);
        ir_advance(ir, s->position, ir_size(ir, 1));
    }
    charge(s, start, ir_sub(ir, ir_get(ir, s->position), start), 0);
}

/* Where a run from the home state must begin to be right at `found`; `known` if nowhere after it.
 */
static ir_value rejoin_point(const struct skipper *s, ir_value known, ir_value found)
{
    struct kernel *k = s->k;
    struct ir *ir = k->ir;
    ir_value room = ir_excess(ir, ir_sub(ir, found, known), k->field[FIELD_WINDOW]);
    ir_value point = ir_variable(ir, "rejoin", ir_add(ir, known, room));
    if (k->shape.seeks_reset)
        ir_while (ir, "seek_reset", ir_ne(ir, ir_get(ir, point), known)) {
            ir_value byte = kernel_byte(k, ir_get(ir, point));
            ir_break_if(ir,
                        ir_nek(ir, ir_load(ir, "reset", ir->i8, k->field[FIELD_RESETS], byte), 0));
            ir_set(ir, point, ir_subk(ir, ir_get(ir, point), 1));
        }
    return ir_get(ir, point);
}

/* The first byte from `from` on that may change the state. With a sole factor most bytes do not,
 * and these lookups do not wait for one another. */
static ir_value first_change(const struct skipper *s, ir_value from, ir_value to)
{
    struct kernel *k = s->k;
    struct ir *ir = k->ir;
    if (k->shape.filter.kind != FILTER_COMPARE || k->shape.filter.terms != 1)
        return from;
    ir_value cell = ir_get(ir, s->cell), at = ir_variable(ir, "at", from);
    ir_while (ir, "unchanged", ir_lt(ir, ir_get(ir, at), to)) {
        ir_break_if(
            ir,
            ir_ne(ir, kernel_next(k, cell, kernel_class(k, kernel_byte(k, ir_get(ir, at)))), cell));
        ir_advance(ir, at, ir_size(ir, 1));
    }
    return ir_get(ir, at);
}

static void skip_to_factor(const struct skipper *s)
{
    struct kernel *k = s->k;
    struct ir *ir = k->ir;
    ir_value known = ir_get(ir, s->position);
    ir_value next = ir_variable(ir, "found", k->size);
    if (s->find)
        ir_if (ir, "search", ir_not(ir, k->clear))
            ir_set(ir, next,
                   ir_call(ir, ir->size, s->find,
                           IR_LIST(k->data, known, k->size, s->debt, k->descriptor)));
    ir_value found = ir_get(ir, next);
    ir_value from = rejoin_point(s, known, found);
    ir_value cell = ir_get(ir, s->cell);
    ir_value home = ir_load(ir, "home", k->cell, k->field[FIELD_HOME], kernel_state_of(k, cell));
    ir_set(ir, s->cell, ir_select(ir, ir_eq(ir, from, known), cell, ir_cast(ir, home, ir->size)));
    /* The true machine is quiet all the way, so whatever this run would report is not real. */
    ir_for (ir, position, first_change(s, from, found), found, 1) {
        ir_value byte_class = kernel_class(k, kernel_byte(k, position));
        ir_set(ir, s->cell, kernel_next(k, ir_get(ir, s->cell), byte_class));
    }
    ir_set(ir, s->position, found);
    ir_set(ir, s->walk_to, ir_addk(ir, found, 1));
    charge(s, known, ir_sub(ir, found, from), COST_FIND);
    ir_value solvent = ir_eqk(ir, ir_get(ir, s->debt), 0);
    ir_set(ir, s->stretch,
           ir_select(ir, solvent, ir_size(ir, FIRST_STRETCH), ir_get(ir, s->stretch)));
}

static void give_way(const struct skipper *s)
{
    struct kernel *k = s->k;
    struct ir *ir = k->ir;
    ir_value position = ir_get(ir, s->position), stretch = ir_get(ir, s->stretch);
    ir_value length = ir_min(ir, ir_sub(ir, k->size, position), stretch);
    ir_value state = kernel_state_of(k, ir_get(ir, s->cell));
    state = kernel_call(k, s->dense, state, position, length);
    ir_return_if(ir, ir_eqk(ir, state, KERNEL_STOPPED), state);
    ir_set(ir, s->cell, kernel_cell_of(k, state));
    ir_advance(ir, s->position, length);
    ir_set(ir, s->stretch, ir_min(ir, ir_mulk(ir, stretch, 2), ir_size(ir, LAST_STRETCH)));
    ir_set(ir, s->debt, ir_size(ir, DEBT_LIMIT - FRESH_CREDIT));
}

ir_value kernel_skip(struct kernel *k, ir_value dense, ir_value walk)
{
    struct ir *ir = k->ir;
    struct skipper s = {.k = k, .dense = dense};
    s.find = k->shape.filter.kind == FILTER_EMPTY ? NULL : kernel_find(k);
    ir_value function = kernel_function(k, "skip");
    ir_if (ir, "short", ir_ltk(ir, k->size, FIND_MIN_SIZE))
        kernel_finish_with(k, walk, k->state, ir_size(ir, 0));

    s.cell = ir_variable(ir, "cell", kernel_cell_of(k, k->state));
    s.position = ir_variable(ir, "position", ir_size(ir, 0));
    /* A factor that began in the last buffer cannot be seen in this one. */
    s.walk_to = ir_variable(ir, "walk_to", ir_size(ir, FACTOR_LENGTH));
    s.debt = ir_variable(ir, "debt",
                         ir_excess(ir, ir_size(ir, DEBT_LIMIT - FRESH_CREDIT),
                                   ir_divk(ir, k->size, BYTES_PER_CREDIT)));
    s.stretch = ir_variable(ir, "stretch", ir_size(ir, FIRST_STRETCH));
    ir_while (ir, "scan", ir_lt(ir, ir_get(ir, s.position), k->size)) {
        ir_if (ir, "give_way", ir_unlikely(ir, ir_gek(ir, ir_get(ir, s.debt), DEBT_LIMIT)))
            give_way(&s);
        walk_until_quiet(&s);
        ir_value more = ir_lt(ir, ir_get(ir, s.position), k->size);
        ir_if (ir, "skip", ir_and(ir, more, is_quiet(&s)))
            skip_to_factor(&s);
    }
    ir_return(ir, kernel_state_of(k, ir_get(ir, s.cell)));
    return function;
}
