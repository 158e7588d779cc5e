/* Many tokens at once, with no branch on what a byte or a token is. Lanes trace a block, and vector
 * compares list the states that begin a token. The state before each holds the kind of the token
 * that ends there; a skipped one is written too, and then written over. */
#include "backend/lexer/token_trace.h"
#include "backend/llvm/ir_vector.h"

#include <assert.h>

enum {
    GROUP = 64,       /* states in one mask */
    PIECE = 1088,     /* states whose tokens are listed at once */
    PLAIN_BLOCK = 64, /* where lanes do not pay */
    LONG_TOKEN = 256, /* is guessed to go on */
    /* What the estimate of a token's length starts from. */
    PRIOR_BYTES = 96,
    PRIOR_TOKENS = 16,
};

/* Longest first. None is a power of two, so that the lanes do not share cache sets. */
static const unsigned lane_bytes[] = {1032, 264, 72, 24};

struct chainer {
    struct ir *ir;
    struct token_rows rows;
    ir_value blocks[COUNT_OF(lane_bytes)];
    ir_value munch, data, size, offset, tokens, room, trusted;
    ir_value from, entry; /* where the call began */
    ir_value full;        /* the end of the array */
    ir_value trace;       /* with the state before the block at index -1 */
    ir_value ends;        /* within the block, of the tokens of one piece */
    /* Variables. */
    ir_value at, cell; /* of the next block */
    ir_value start;    /* of the token under way, in the stream */
    ir_value ended;    /* the cell that ended the token before it */
    ir_value out;
};

/* ---- The trace ---- */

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
    ir_value most = ir_size(ir, (uint64_t)TRACE_LANES * lane_bytes[0]);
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
        trace_store(&c->rows, c->trace, at, trace_step(&c->rows, c->cell, text, at));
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
    trace_store(&c->rows, c->trace, ir_size(ir, UINT64_MAX), cell);
    for (size_t i = 0; i < COUNT_OF(lane_bytes); i++)
        ir_if (ir, "lanes",
               ir_and(ir, ir_eqk(ir, ir_get(ir, size), 0),
                      ir_gek(ir, wanted, (uint64_t)TRACE_LANES * lane_bytes[i])))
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

/* By byte: the places of its set bits, in order. */
static ir_value bit_places(struct ir *ir)
{
    uint8_t places[256][8] = {{0}};
    for (unsigned byte = 0; byte < 256; byte++)
        for (unsigned bit = 0, count = 0; bit < 8; bit++)
            if ((byte >> bit) & 1)
                places[byte][count++] = (uint8_t)bit;
    return ir_bytes(ir, "bit_places", places, sizeof places, 8);
}

static ir_value count_bits(struct ir *ir, ir_value bits)
{
    return ir_cast(ir, ir_intrinsic(ir, "llvm.ctpop", ir->i64, IR_LIST(bits)), ir->size);
}

/* Of one byte. Only AVX2 comes with a quick instruction for it. */
static ir_value count_few_bits(struct ir *ir, ir_value byte)
{
    if (ir->isa->kind == ISA_AVX2 || ir->isa->kind == ISA_AVX512)
        return count_bits(ir, byte);
    uint8_t counts[256];
    for (unsigned i = 0; i < 256; i++)
        counts[i] = (uint8_t)__builtin_popcount(i);
    return ir_cast(ir,
                   ir_load(ir, "count", ir->i8, ir_bytes(ir, "bit_counts", counts, 256, 1), byte),
                   ir->size);
}

/* Appends the places of a mask's bits to the list, and writes up to eight more. */
static void list_bits(const struct chainer *c, ir_value mask, ir_value group, ir_value listed)
{
    struct ir *ir = c->ir;
    ir_type bytes = LLVMVectorType(ir->i8, 8), words = LLVMVectorType(ir->i16, 8);
    ir_value table = bit_places(ir), base = ir_splat(ir, ir_cast(ir, group, ir->i16), 8);
    for (unsigned first = 0; first < GROUP; first += 8) {
        ir_value bits = ir_andk(ir, ir_shrk(ir, mask, first), UINT8_MAX);
        ir_value places = ir_cast(ir, ir_load(ir, "places", bytes, table, bits), words);
        ir_write(ir, ir_at(ir, ir->i16, c->ends, ir_get(ir, listed)),
                 ir_add(ir, places, ir_addk(ir, base, first)));
        ir_advance(ir, listed, count_few_bits(ir, bits));
    }
}

static ir_value holds_guess(const struct chainer *c, ir_value trace)
{
    struct ir *ir = c->ir;
    ir_type part = LLVMVectorType(c->rows.cell, GROUP / 4);
    ir_value most = ir_int(part, 0);
    for (unsigned i = 0; i < 4; i++)
        most = ir_intrinsic(
            ir, "llvm.umax", part,
            IR_LIST(most, ir_read(ir, "cells", part, ir_at(ir, part, trace, ir_size(ir, i)))));
    return ir_nek(ir, rows_from(c, most, c->rows.table->guesses), 0);
}

/* Lists where tokens end in a piece of the block, as far as the first guess, and returns how many
 * they are. The variable `guessed` gets that guess's place. */
static ir_value list_ends(const struct chainer *c, ir_value from, ir_value to, ir_value guessed)
{
    struct ir *ir = c->ir;
    const struct token_table *table = c->rows.table;
    ir_value listed = ir_variable(ir, "listed", ir_size(ir, 0));
    ir_for (ir, group, from, to, GROUP) {
        ir_value trace = ir_at(ir, c->rows.cell, c->trace, group);
        ir_value cells = ir_read(ir, "cells", LLVMVectorType(c->rows.cell, GROUP), trace);
        ir_value ends = rows_from(c, cells, table->lexer->states), before = ir_get(ir, listed);
        list_bits(c, ends, group, listed);
        ir_if (ir, "guess", ir_unlikely(ir, holds_guess(c, trace))) {
            ir_value bit =
                ir_pop_bit(ir, ir_variable(ir, "guesses", rows_from(c, cells, table->guesses)));
            ir_value sure =
                ir_and(ir, ends,
                       ir_subk(ir, ir_shl(ir, ir_int(ir->i64, 1), ir_cast(ir, bit, ir->i64)), 1));
            ir_set(ir, listed, ir_add(ir, before, count_bits(ir, sure)));
            ir_set(ir, guessed, ir_add(ir, group, bit));
            ir_break_if(ir, ir_true(ir));
        }
    }
    return ir_get(ir, listed);
}

static void give_piece(const struct chainer *c, ir_value from, ir_value to)
{
    struct ir *ir = c->ir;
    ir_value at = ir_get(ir, c->at), guessed = ir_variable(ir, "guessed", to);
    ir_value before = ir_at(ir, c->rows.cell, c->trace, ir_size(ir, UINT64_MAX));
    ir_value position = ir_add(ir, c->offset, ir_cast(ir, at, ir->i64));
    ir_value count = list_ends(c, from, to, guessed);
    ir_for (ir, token, ir_size(ir, 0), count, 1) {
        ir_value end = ir_load(ir, "end", ir->i16, c->ends, token);
        give_token(c, trace_load(&c->rows, before, end),
                   ir_add(ir, position, ir_cast(ir, end, ir->i64)));
        ir_if (ir, "full", ir_unlikely(ir, ir_eq(ir, ir_get(ir, c->out), c->full)))
            leave_at(c, at);
    }
    ir_if (ir, "guessed", ir_unlikely(ir, ir_ne(ir, ir_get(ir, guessed), to)))
        leave_at(c, ir_add(ir, at, ir_get(ir, guessed)));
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
    c->trace = ir_at(ir, c->rows.cell,
                     ir_buffer(ir, "trace", c->rows.cell, GROUP + TRACE_LANES * lane_bytes[0]),
                     ir_size(ir, GROUP));
    c->ends = ir_buffer(ir, "ends", ir->i16, PIECE + 8);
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
        c.blocks[i] = trace_block_code(&c.rows, lane_bytes[i]);
    ir_value function = begin_chainer(&c);
    ir_while (ir, "block", ir_lt(ir, ir_get(ir, c.at), c.size)) {
        ir_value size = trace_block(&c);
        ir_for (ir, piece, ir_size(ir, 0), size, PIECE)
            give_piece(&c, piece, ir_min(ir, ir_addk(ir, piece, PIECE), size));
        ir_set(ir, c.cell, trace_load(&c.rows, c.trace, ir_subk(ir, size, 1)));
        ir_advance(ir, c.at, size);
    }
    leave_at(&c, c.size);
    return function;
}
