/* Many tokens at once, with no branch on what a byte or a token is. A block takes three steps:
 *
 * 1. Eight lanes walk its parts through the chained table, seven of them from a guessed state, and
 *    leave a trace of the state after each byte.
 * 2. The true run goes on from the end of each part until it meets the next part's trace.
 * 3. Vector compares find the states that begin a token. The state before each holds the kind of
 *    the token that ends there; a skipped one is written too, and then written over.
 *
 * Lanes that never meet cost one plain walk on top. */
#include "backend/lexer/token_code.h"

#include "backend/llvm/ir_vector.h"

#include <assert.h>

enum {
    LANES = 8,
    UNROLL = 4,
    GROUP = 64,       /* states in one mask */
    PLAIN_BLOCK = 64, /* where lanes do not pay */
    LONG_TOKEN = 256, /* is guessed to go on */
    /* What the estimate of a token's length starts from. */
    PRIOR_BYTES = 96,
    PRIOR_TOKENS = 16,
};

/* Longest first. None is a power of two, so that the lanes do not share cache sets. */
static const unsigned lane_bytes[] = {1032, 264, 72};

static ir_value load_cell(const struct token_rows *rows, ir_value trace, ir_value index)
{
    return ir_cast(rows->ir, ir_load(rows->ir, "traced", rows->cell, trace, index), rows->ir->size);
}

static void store_cell(const struct token_rows *rows, ir_value trace, ir_value index, ir_value cell)
{
    ir_store(rows->ir, trace, index, ir_cast(rows->ir, cell, rows->cell));
}

static ir_value step_at(const struct token_rows *rows, ir_value variable, ir_value text,
                        ir_value index)
{
    struct ir *ir = rows->ir;
    ir_value cell =
        token_rows_step(rows, ir_get(ir, variable), ir_load(ir, "byte", ir->i8, text, index));
    ir_set(ir, variable, cell);
    return cell;
}

/* ---- The trace ---- */

static void run_lanes(const struct token_rows *rows, ir_value text, ir_value trace, ir_value *cells,
                      unsigned length)
{
    struct ir *ir = rows->ir;
    ir_for (ir, at, ir_size(ir, 0), ir_size(ir, length), UNROLL) {
        ir_value from = ir_at(ir, ir->i8, text, at), to = ir_at(ir, rows->cell, trace, at);
        for (unsigned i = 0; i < UNROLL; i++)
            for (unsigned lane = 0; lane < LANES; lane++) {
                ir_value index = ir_size(ir, lane * length + i);
                store_cell(rows, to, index, step_at(rows, cells[lane], from, index));
            }
    }
}

static void repair_lanes(const struct token_rows *rows, ir_value text, ir_value trace,
                         unsigned length)
{
    struct ir *ir = rows->ir;
    ir_for (ir, part, ir_size(ir, length), ir_size(ir, (uint64_t)LANES * length), length) {
        ir_value truth = ir_variable(ir, "truth", load_cell(rows, trace, ir_subk(ir, part, 1)));
        ir_for (ir, at, part, ir_addk(ir, part, length), 1) {
            ir_value cell = step_at(rows, truth, text, at);
            ir_break_if(ir, ir_eq(ir, cell, load_cell(rows, trace, at)));
            store_cell(rows, trace, at, cell);
        }
    }
}

/* A function of its own leaves the lanes all the registers. It returns the block's size. */
static ir_value block_code(const struct token_rows *rows, unsigned length)
{
    struct ir *ir = rows->ir;
    const struct ir_parameter parameters[] = {
        {ir->ptr, "text"}, {ir->ptr, "trace"}, {ir->size, "first"}, {ir->size, "guess"}};
    ir_value function =
        ir_function(ir, arena_printf(&ir->arena, "trace%u.%s", length, ir->isa->name), ir->size,
                    parameters, COUNT_OF(parameters));
    ir_value cells[LANES];
    for (unsigned lane = 0; lane < LANES; lane++)
        cells[lane] = ir_variable(ir, "lane", ir_argument(ir, lane == 0 ? 2 : 3));
    run_lanes(rows, ir_argument(ir, 0), ir_argument(ir, 1), cells, length);
    repair_lanes(rows, ir_argument(ir, 0), ir_argument(ir, 1), length);
    ir_return(ir, ir_size(ir, (uint64_t)LANES * length));
    return function;
}

struct chainer {
    struct ir *ir;
    struct token_rows rows;
    ir_value blocks[COUNT_OF(lane_bytes)];
    ir_value munch, data, size, offset, tokens, room, trusted;
    ir_value from, entry; /* where the call began */
    ir_value full;        /* the end of the array */
    ir_value trace;       /* with the state before the block at index -1 */
    /* Variables. */
    ir_value at, cell; /* of the next block */
    ir_value start;    /* of the token under way, in the stream */
    ir_value ended;    /* the cell that ended the token before it */
    ir_value out;
};

static ir_value tokens_given(const struct chainer *c)
{
    struct ir *ir = c->ir;
    ir_value bytes = LLVMBuildPtrDiff2(ir->builder, ir->i8, ir_get(ir, c->out), c->tokens, "bytes");
    return ir_divk(ir, ir_cast(ir, bytes, ir->size), sizeof(fusm_token));
}

/* The bytes that are worth reading: about those that will fill the array, and no more than have
 * gone well. A lane reads a byte several times faster than a plain walk, so it may overshoot. */
static ir_value appetite(const struct chainer *c)
{
    struct ir *ir = c->ir;
    ir_value done = ir_sub(ir, ir_get(ir, c->at), c->from), given = tokens_given(c);
    ir_value density = ir_div(ir, ir_addk(ir, done, PRIOR_BYTES), ir_addk(ir, given, PRIOR_TOKENS));
    ir_value most = ir_size(ir, (uint64_t)LANES * lane_bytes[0]);
    ir_value filling = ir_mul(ir, ir_min(ir, ir_addk(ir, density, 1), most),
                              ir_min(ir, ir_sub(ir, c->room, given), most));
    return ir_min(
        ir, ir_min(ir, ir_add(ir, filling, ir_shrk(ir, filling, 1)), ir_add(ir, c->trusted, done)),
        ir_sub(ir, c->size, ir_get(ir, c->at)));
}

/* The states after the last byte are zeroed, as none of them may begin a token. */
static ir_value trace_plainly(const struct chainer *c, ir_value text)
{
    struct ir *ir = c->ir;
    ir_value size = ir_min(ir, ir_sub(ir, c->size, ir_get(ir, c->at)), ir_size(ir, PLAIN_BLOCK));
    ir_write(ir, c->trace, ir_int(LLVMVectorType(c->rows.cell, GROUP), 0));
    ir_for (ir, at, ir_size(ir, 0), size, 1)
        store_cell(&c->rows, c->trace, at, step_at(&c->rows, c->cell, text, at));
    return size;
}

/* Returns the block's size. */
static ir_value trace_block(const struct chainer *c)
{
    struct ir *ir = c->ir;
    ir_value at = ir_get(ir, c->at), cell = ir_get(ir, c->cell), wanted = appetite(c);
    ir_value text = ir_at(ir, ir->i8, c->data, at), size = ir_variable(ir, "block", ir_size(ir, 0));
    ir_value length =
        ir_sub(ir, ir_add(ir, c->offset, ir_cast(ir, at, ir->i64)), ir_get(ir, c->start));
    ir_value guess = ir_select(ir, ir_gek(ir, length, LONG_TOKEN), cell, c->entry);
    store_cell(&c->rows, c->trace, ir_size(ir, UINT64_MAX), cell);
    for (size_t i = 0; i < COUNT_OF(lane_bytes); i++)
        ir_if (ir, "lanes",
               ir_and(ir, ir_eqk(ir, ir_get(ir, size), 0),
                      ir_gek(ir, wanted, (uint64_t)LANES * lane_bytes[i])))
            ir_set(ir, size,
                   ir_call(ir, ir->size, c->blocks[i], IR_LIST(text, c->trace, cell, guess)));
    ir_if (ir, "plain", ir_eqk(ir, ir_get(ir, size), 0))
        ir_set(ir, size, trace_plainly(c, text));
    return ir_get(ir, size);
}

/* ---- The tokens ---- */

static ir_value token_tail(const struct chainer *c, ir_value cell)
{
    return ir_read(c->ir, "tail", c->ir->i64,
                   token_rows_at(&c->rows, cell, c->rows.table->token_at));
}

static void leave_at(const struct chainer *c, ir_value reach)
{
    struct ir *ir = c->ir;
    ir_value start = ir_cast(ir, ir_sub(ir, ir_get(ir, c->start), c->offset), ir->size);
    ir_if (ir, "moved", ir_ne(ir, start, c->from)) {
        ir_value tail = token_tail(c, ir_get(ir, c->ended));
        ir_value mode = ir_andk(ir, ir_shrk(ir, tail, 32), UINT16_MAX);
        munch_set(ir, c->munch, MUNCH_ACTION,
                  ir_or(ir, ir_shlk(ir, mode, ACTION_CONTEXT_BITS), ir_shrk(ir, tail, 48)));
    }
    munch_set(ir, c->munch, MUNCH_AT, start);
    munch_set(ir, c->munch, MUNCH_MARK, reach);
    ir_return(ir, ir_cast(ir, tokens_given(c), ir->i32));
}

/* A skip's kind has its top bit set. */
static void give_token(const struct chainer *c, ir_value cell, ir_value end)
{
    struct ir *ir = c->ir;
    ir_value out = ir_get(ir, c->out), tail = token_tail(c, cell);
    ir_value words[] = {ir_get(ir, c->start), end, tail};
    for (size_t i = 0; i < COUNT_OF(words); i++)
        ir_write(ir, ir_at(ir, ir->i64, out, ir_size(ir, i)), words[i]);
    ir_value step = ir_size(ir, sizeof(fusm_token));
    if (c->rows.table->skips)
        step =
            ir_and(ir, step,
                   ir_cast(ir, ir_shrk(ir, ir_not(ir, ir_cast(ir, tail, ir->i32)), 26), ir->size));
    ir_set(ir, c->out, ir_at(ir, ir->i8, out, step));
    ir_set(ir, c->start, end);
    ir_set(ir, c->ended, cell);
}

static ir_value rows_from(const struct chainer *c, ir_value cells, uint32_t row)
{
    return ir_mask(c->ir, ir_gek(c->ir, cells, (uint64_t)row * c->rows.table->scale));
}

static void give_group(const struct chainer *c, ir_value group)
{
    struct ir *ir = c->ir;
    const struct token_table *table = c->rows.table;
    ir_value trace = ir_at(ir, c->rows.cell, c->trace, group);
    ir_value before = ir_at(ir, c->rows.cell, trace, ir_size(ir, UINT64_MAX));
    ir_value at = ir_add(ir, ir_get(ir, c->at), group);
    ir_value position = ir_add(ir, c->offset, ir_cast(ir, at, ir->i64));
    ir_value cells = ir_read(ir, "cells", LLVMVectorType(c->rows.cell, GROUP), trace);
    ir_value guesses = rows_from(c, cells, table->guesses);
    ir_value sure = ir_and(ir, ir_subk(ir, guesses, 1), ir_not(ir, guesses));
    ir_value firsts =
        ir_variable(ir, "firsts", ir_and(ir, rows_from(c, cells, table->lexer->states), sure));
    ir_while (ir, "token", ir_nek(ir, ir_get(ir, firsts), 0)) {
        ir_value bit = ir_pop_bit(ir, firsts);
        give_token(c, load_cell(&c->rows, before, bit),
                   ir_add(ir, position, ir_cast(ir, bit, ir->i64)));
        ir_if (ir, "full", ir_unlikely(ir, ir_eq(ir, ir_get(ir, c->out), c->full)))
            leave_at(c, at);
    }
    ir_if (ir, "guessed", ir_unlikely(ir, ir_nek(ir, guesses, 0)))
        leave_at(c, ir_add(ir, at, ir_pop_bit(ir, ir_variable(ir, "guesses", guesses))));
}

static ir_value begin_chainer(struct chainer *c)
{
    struct ir *ir = c->ir;
    const struct ir_parameter parameters[] = {
        {ir->ptr, "munch"},  {ir->ptr, "data"},  {ir->size, "size"},   {ir->i64, "offset"},
        {ir->ptr, "tokens"}, {ir->size, "room"}, {ir->size, "trusted"}};
    ir_value *arguments[] = {&c->munch,  &c->data, &c->size,   &c->offset,
                             &c->tokens, &c->room, &c->trusted};
    ir_value function = ir_function(ir, arena_printf(&ir->arena, "tokens.%s", ir->isa->name),
                                    ir->i32, parameters, COUNT_OF(parameters));
    for (unsigned i = 0; i < COUNT_OF(arguments); i++)
        *arguments[i] = ir_argument(ir, i);
    c->from = munch_get(ir, c->munch, MUNCH_AT);
    c->entry = token_rows_cell(&c->rows, munch_get(ir, c->munch, MUNCH_STATE));
    c->full = ir_at(ir, LLVMArrayType2(ir->i8, sizeof(fusm_token)), c->tokens, c->room);
    c->trace =
        ir_at(ir, c->rows.cell, ir_buffer(ir, "trace", c->rows.cell, GROUP + LANES * lane_bytes[0]),
              ir_size(ir, GROUP));
    c->at = ir_variable(ir, "at", c->from);
    c->cell = ir_variable(ir, "cell", c->entry);
    c->start = ir_variable(ir, "start", ir_add(ir, c->offset, ir_cast(ir, c->from, ir->i64)));
    c->ended = ir_variable(ir, "ended", ir_size(ir, 0));
    c->out = ir_variable(ir, "out", c->tokens);
    return function;
}

ir_value token_lanes_code(struct ir *ir, const struct token_table *table)
{
    assert(table->chained && !ir->big_endian);
    struct chainer c = {.ir = ir, .rows = token_rows_emit(ir, table)};
    for (size_t i = 0; i < COUNT_OF(lane_bytes); i++)
        c.blocks[i] = block_code(&c.rows, lane_bytes[i]);
    ir_value function = begin_chainer(&c);
    ir_while (ir, "block", ir_lt(ir, ir_get(ir, c.at), c.size)) {
        ir_value size = trace_block(&c);
        ir_for (ir, group, ir_size(ir, 0), size, GROUP)
            give_group(&c, group);
        ir_set(ir, c.cell, load_cell(&c.rows, c.trace, ir_subk(ir, size, 1)));
        ir_advance(ir, c.at, size);
    }
    leave_at(&c, c.size);
    return function;
}
