/* Many tokens at once, with no branch on what a byte or a token is. Lanes trace a block, and vector
 * compares list the states that begin a token. The state before each holds the kind of the token
 * that ends there; a skipped one is written too, and then written over. */
#include "backend/lexer/token_trace.h"
#include "backend/llvm/ir_vector.h"

#include <assert.h>

enum {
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
    ir_value blocks[COUNT_OF(lane_bytes)], settle;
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

/* For the states after the last byte, as none of them may begin a token. */
static void clear_group(const struct chainer *c, ir_value from)
{
    ir_write(c->ir, ir_at(c->ir, c->rows.cell, c->trace, from),
             ir_int(LLVMVectorType(c->rows.cell, TRACE_GROUP), 0));
}

static ir_value trace_plainly(const struct chainer *c, ir_value text)
{
    struct ir *ir = c->ir;
    ir_value size = ir_min(ir, ir_sub(ir, c->size, ir_get(ir, c->at)), ir_size(ir, PLAIN_BLOCK));
    clear_group(c, ir_size(ir, 0));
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
    for (unsigned first = 0; first < TRACE_GROUP; first += 8) {
        ir_value bits = ir_andk(ir, ir_shrk(ir, mask, first), UINT8_MAX);
        ir_value places = ir_cast(ir, ir_load(ir, "places", bytes, table, bits), words);
        ir_write(ir, ir_at(ir, ir->i16, c->ends, ir_get(ir, listed)),
                 ir_add(ir, places, ir_addk(ir, base, first)));
        ir_advance(ir, listed, count_few_bits(ir, bits));
    }
}

/* Lists where tokens end in a piece of the block, and returns how many they are. */
static ir_value list_ends(const struct chainer *c, ir_value from, ir_value to)
{
    struct ir *ir = c->ir;
    ir_value listed = ir_variable(ir, "listed", ir_size(ir, 0));
    ir_for (ir, group, from, to, TRACE_GROUP) {
        ir_value cells = trace_group(&c->rows, c->trace, group);
        list_bits(c, trace_rows_from(&c->rows, cells, c->rows.table->lexer->states), group, listed);
    }
    return ir_get(ir, listed);
}

static void give_piece(const struct chainer *c, ir_value from, ir_value to)
{
    struct ir *ir = c->ir;
    ir_value at = ir_get(ir, c->at);
    ir_value before = ir_at(ir, c->rows.cell, c->trace, ir_size(ir, UINT64_MAX));
    ir_value position = ir_add(ir, c->offset, ir_cast(ir, at, ir->i64));
    ir_value count = list_ends(c, from, to);
    ir_for (ir, token, ir_size(ir, 0), count, 1) {
        ir_value end = ir_load(ir, "end", ir->i16, c->ends, token);
        give_token(c, trace_load(&c->rows, before, end),
                   ir_add(ir, position, ir_cast(ir, end, ir->i64)));
        ir_if (ir, "full", ir_unlikely(ir, ir_eq(ir, ir_get(ir, c->out), c->full)))
            leave_at(c, at);
    }
}

/* As far as the first guess that cannot be settled. */
static void give_block(const struct chainer *c, ir_value size)
{
    struct ir *ir = c->ir;
    ir_value at = ir_get(ir, c->at), text = ir_at(ir, ir->i8, c->data, at);
    ir_value sure = ir_call(ir, ir->size, c->settle, IR_LIST(text, c->trace, size));
    clear_group(c, sure);
    ir_for (ir, piece, ir_size(ir, 0), sure, PIECE)
        give_piece(c, piece, ir_min(ir, ir_addk(ir, piece, PIECE), sure));
    ir_if (ir, "guessed", ir_unlikely(ir, ir_ne(ir, sure, size)))
        leave_at(c, ir_add(ir, at, sure));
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
        ir_at(ir, c->rows.cell,
              ir_buffer(ir, "trace", c->rows.cell, 2 * TRACE_GROUP + TRACE_LANES * lane_bytes[0]),
              ir_size(ir, TRACE_GROUP));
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
    c.settle = trace_settle_code(&c.rows);
    ir_value function = begin_chainer(&c);
    ir_while (ir, "block", ir_lt(ir, ir_get(ir, c.at), c.size)) {
        ir_value size = trace_block(&c);
        give_block(&c, size);
        ir_set(ir, c.cell, trace_load(&c.rows, c.trace, ir_subk(ir, size, 1)));
        ir_advance(ir, c.at, size);
    }
    leave_at(&c, c.size);
    return function;
}
