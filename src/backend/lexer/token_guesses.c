/* Settles the guesses in a trace, without leaving it. The trace holds the states that the token has
 * been through, so its longest match is found by looking back. The true run goes on from there
 * until it meets the trace again. A long way back is left to the runtime, which keeps that linear.
 */
#include "backend/lexer/token_trace.h"

struct settler {
    struct ir *ir;
    const struct token_rows *rows;
    ir_value text, trace, size;
    /* Variables. */
    ir_value at;       /* the trace is true before this place */
    ir_value furthest; /* of the guesses so far; only beyond it does each cell lead to the next */
};

static ir_value link_of(const struct settler *s, ir_value cell, enum token_link link)
{
    struct ir *ir = s->ir;
    ir_value address = token_rows_at(s->rows, cell, s->rows->table->links_at + 4 * link);
    return ir_cast(ir, ir_read(ir, "link", ir->i32, address), ir->size);
}

static ir_value entry_before(const struct settler *s)
{
    ir_value before = ir_subk(s->ir, ir_get(s->ir, s->at), 1);
    return link_of(s, trace_load(s->rows, s->trace, before), LINK_ENTRY);
}

/* Moves `at` from a guess to the end of the longest match, and gives the entry that follows. */
static ir_value go_back(const struct settler *s)
{
    struct ir *ir = s->ir;
    ir_value guess = ir_get(ir, s->at), entry = ir_variable(ir, "entry", entry_before(s));
    ir_value least = ir_excess(ir, guess, ir_size(ir, LEXER_SHORT_WAY_BACK));
    ir_while (ir, "back", ir_gek(ir, ir_get(ir, entry), LINK_UNSURE)) {
        ir_return_if(ir,
                     ir_or(ir, ir_eqk(ir, ir_get(ir, entry), LINK_UNSURE),
                           ir_eq(ir, ir_get(ir, s->at), least)),
                     guess);
        ir_set(ir, s->at, ir_subk(ir, ir_get(ir, s->at), 1));
        ir_set(ir, entry, entry_before(s));
    }
    return ir_get(ir, entry);
}

static void put_cell(const struct settler *s, ir_value cell)
{
    trace_store(s->rows, s->trace, ir_get(s->ir, s->at), cell);
    ir_advance(s->ir, s->at, ir_size(s->ir, 1));
}

/* Ends the token before the guess at `at`, and gives the cell that begins the next. */
static ir_value begin_afresh(const struct settler *s)
{
    struct ir *ir = s->ir;
    ir_value at = ir_get(ir, s->at), furthest = ir_get(ir, s->furthest);
    ir_set(ir, s->furthest, ir_select(ir, ir_lt(ir, furthest, at), at, furthest));
    ir_value cell = ir_variable(ir, "cell", go_back(s));
    return link_of(s, trace_step(s->rows, cell, s->text, ir_get(ir, s->at)), LINK_COPY);
}

static void settle_guess(const struct settler *s)
{
    struct ir *ir = s->ir;
    const struct token_table *table = s->rows->table;
    ir_value truth = ir_variable(ir, "truth", begin_afresh(s));
    put_cell(s, ir_get(ir, truth));
    ir_while (ir, "rejoin", ir_lt(ir, ir_get(ir, s->at), s->size)) {
        ir_value at = ir_get(ir, s->at), cell = trace_step(s->rows, truth, s->text, at);
        ir_if (ir, "met", ir_eq(ir, cell, trace_load(s->rows, s->trace, at)))
            ir_break_if(ir, ir_lt(ir, ir_get(ir, s->furthest), at));
        ir_if (ir, "guess", ir_gek(ir, cell, (uint64_t)table->guesses * table->scale))
            ir_set(ir, truth, begin_afresh(s));
        put_cell(s, ir_get(ir, truth));
    }
}

static ir_value holds_guess(const struct settler *s, ir_value group)
{
    struct ir *ir = s->ir;
    ir_type part = LLVMVectorType(s->rows->cell, TRACE_GROUP / 4);
    ir_value most = ir_int(part, 0), cells = ir_at(ir, s->rows->cell, s->trace, group);
    for (unsigned i = 0; i < 4; i++)
        most = ir_intrinsic(
            ir, "llvm.umax", part,
            IR_LIST(most, ir_read(ir, "cells", part, ir_at(ir, part, cells, ir_size(ir, i)))));
    return ir_nek(ir, trace_rows_from(s->rows, most, s->rows->table->guesses), 0);
}

/* Those that the true run has passed in the meantime are gone. */
static void settle_group(const struct settler *s, ir_value group)
{
    struct ir *ir = s->ir;
    ir_value cells = trace_group(s->rows, s->trace, group);
    ir_value guesses =
        ir_variable(ir, "guesses", trace_rows_from(s->rows, cells, s->rows->table->guesses));
    ir_while (ir, "guesses", ir_nek(ir, ir_get(ir, guesses), 0)) {
        ir_value guess = ir_add(ir, group, ir_pop_bit(ir, guesses));
        ir_if (ir, "ahead", ir_ge(ir, guess, ir_get(ir, s->at))) {
            ir_set(ir, s->at, guess);
            settle_guess(s);
        }
    }
}

ir_value trace_settle_code(const struct token_rows *rows)
{
    struct ir *ir = rows->ir;
    const struct ir_parameter parameters[] = {
        {ir->ptr, "text"}, {ir->ptr, "trace"}, {ir->size, "size"}};
    ir_value function = ir_function(ir, arena_printf(&ir->arena, "settle.%s", ir->isa->name),
                                    ir->size, parameters, COUNT_OF(parameters));
    struct settler s = {ir, rows, ir_argument(ir, 0), ir_argument(ir, 1),
                        .size = ir_argument(ir, 2)};
    s.at = ir_variable(ir, "at", ir_size(ir, 0));
    s.furthest = ir_variable(ir, "furthest", ir_size(ir, 0));
    ir_for (ir, group, ir_size(ir, 0), s.size, TRACE_GROUP)
        ir_if (ir, "guessed", holds_guess(&s, group))
            settle_group(&s, group);
    ir_return(ir, s.size);
    return function;
}
