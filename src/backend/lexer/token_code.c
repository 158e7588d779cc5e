/* The code that walks one token, which every target has, and the lexer's record. */
#include "backend/lexer/token_code.h"

#include "backend/llvm/ir_record.h"

static ir_type munch_type(struct ir *ir)
{
    ir_type members[] = {ir->size, ir->size, ir->i32, ir->i32, ir->i32};
    return LLVMStructTypeInContext(ir->context, members, COUNT_OF(members), false);
}

ir_value munch_get(struct ir *ir, ir_value munch, enum munch_member member)
{
    return ir_field(ir, "member", munch_type(ir), munch, member);
}

void munch_set(struct ir *ir, ir_value munch, enum munch_member member, ir_value value)
{
    ir_type type = munch_type(ir);
    LLVMBuildStore(ir->builder, ir_cast(ir, value, LLVMStructGetTypeAtIndex(type, member)),
                   LLVMBuildStructGEP2(ir->builder, type, munch, member, "member"));
}

struct token_rows token_rows_emit(struct ir *ir, const struct token_table *table)
{
    struct text bytes = {0};
    token_table_write(table, ir->big_endian, &bytes);
    struct token_rows rows = {
        ir, table, LLVMIntTypeInContext(ir->context, 8 * table->cell_bytes),
        ir_bytes(ir, "token_rows", bytes.bytes, bytes.size, table->chained ? 64 : 4), NULL};
    text_free(&bytes);
    if (!table->wide)
        rows.class_of = ir_bytes(ir, "token_classes", table->lexer->classes.class_of, 256, 1);
    return rows;
}

ir_value token_rows_cell(const struct token_rows *rows, ir_value state)
{
    return ir_mulk(rows->ir, ir_cast(rows->ir, state, rows->ir->size), rows->table->scale);
}

static ir_value in_row(const struct token_rows *rows, ir_value column, ir_value cell)
{
    return ir_at(rows->ir, LLVMArrayType2(rows->ir->i8, rows->table->unit), column, cell);
}

/* The column's address does not depend on the cell, so a step waits for nothing but its load. */
ir_value token_rows_step(const struct token_rows *rows, ir_value cell, ir_value byte)
{
    struct ir *ir = rows->ir;
    ir_value column = rows->class_of ? ir_load(ir, "class", ir->i8, rows->class_of, byte) : byte;
    ir_value address = in_row(rows, ir_at(ir, rows->cell, rows->base, column), cell);
    return ir_cast(ir, ir_load(ir, "cell", rows->cell, address, ir_size(ir, 0)), ir->size);
}

ir_value token_rows_at(const struct token_rows *rows, ir_value cell, uint32_t offset)
{
    struct ir *ir = rows->ir;
    return in_row(rows, ir_at(ir, ir->i8, rows->base, ir_size(ir, offset)), cell);
}

/* ---- One token ---- */

struct muncher {
    struct ir *ir;
    struct token_rows rows;
    ir_value munch, data, size;
    ir_value at, cell; /* variables */
};

/* `side` is null for the action that holds whatever follows. */
static ir_value load_action(const struct muncher *m, ir_value side)
{
    struct ir *ir = m->ir;
    ir_value actions = token_rows_at(&m->rows, ir_get(ir, m->cell), m->rows.table->actions_at);
    return ir_load(ir, "action", ir->i32, actions, side ? ir_addk(ir, side, 1) : ir_size(ir, 0));
}

static ir_value state_of(const struct muncher *m)
{
    return ir_divk(m->ir, ir_get(m->ir, m->cell), m->rows.table->scale);
}

static void note_match(const struct muncher *m, ir_value action)
{
    struct ir *ir = m->ir;
    action = ir_andk(ir, action, ~ROW_CLOSED);
    ir_if (ir, "match", ir_nek(ir, action, 0)) {
        munch_set(ir, m->munch, MUNCH_MARK, ir_get(ir, m->at));
        munch_set(ir, m->munch, MUNCH_MARK_STATE, state_of(m));
        munch_set(ir, m->munch, MUNCH_ACTION, action);
    }
}

static void leave(const struct muncher *m, ir_value complete)
{
    struct ir *ir = m->ir;
    munch_set(ir, m->munch, MUNCH_AT, ir_get(ir, m->at));
    munch_set(ir, m->munch, MUNCH_STATE, state_of(m));
    ir_return(ir, ir_cast(ir, complete, ir->i32));
}

static ir_value next_byte(const struct muncher *m)
{
    return ir_load(m->ir, "byte", m->ir->i8, m->data, ir_get(m->ir, m->at));
}

static ir_value side_of_byte(struct ir *ir, ir_value byte)
{
    uint8_t sides[256];
    for (unsigned i = 0; i < 256; i++)
        sides[i] = (uint8_t)side_of(i);
    return ir_load(ir, "side", ir->i8, ir_bytes(ir, "sides", sides, sizeof sides, 1), byte);
}

/* In a run of bytes that keep the state, no load waits for the one before. */
static void pass_over_run(const struct muncher *m)
{
    struct ir *ir = m->ir;
    ir_value cell = ir_get(ir, m->cell);
    ir_while (ir, "run", ir_lt(ir, ir_get(ir, m->at), m->size)) {
        ir_break_if(ir, ir_ne(ir, token_rows_step(&m->rows, cell, next_byte(m)), cell));
        ir_advance(ir, m->at, ir_size(ir, 1));
    }
}

static void walk_bytes(const struct muncher *m)
{
    struct ir *ir = m->ir;
    const struct token_table *table = m->rows.table;
    bool looks_ahead = table->lexer->looks_ahead;
    ir_while (ir, "walk", ir_lt(ir, ir_get(ir, m->at), m->size)) {
        ir_value byte = next_byte(m), cell = ir_get(ir, m->cell);
        note_match(m, load_action(m, looks_ahead ? side_of_byte(ir, byte) : NULL));
        ir_value next = token_rows_step(&m->rows, cell, byte);
        ir_if (ir, "ended", ir_gek(ir, next, (uint64_t)table->lexer->states * table->scale))
            leave(m, ir_true(ir));
        ir_advance(ir, m->at, ir_size(ir, 1));
        if (!looks_ahead)
            ir_if (ir, "loops", ir_eq(ir, next, cell))
                pass_over_run(m);
        ir_set(ir, m->cell, next);
    }
}

static ir_value munch_code(struct ir *ir, const struct token_table *table)
{
    const struct ir_parameter parameters[] = {
        {ir->ptr, "munch"}, {ir->ptr, "data"}, {ir->size, "size"}, {ir->i32, "last"}};
    struct muncher m = {.ir = ir, .rows = token_rows_emit(ir, table)};
    ir_value function = ir_function(ir, "munch", ir->i32, parameters, COUNT_OF(parameters));
    m.munch = ir_argument(ir, 0);
    m.data = ir_argument(ir, 1);
    m.size = ir_argument(ir, 2);
    m.at = ir_variable(ir, "at", munch_get(ir, m.munch, MUNCH_AT));
    m.cell = ir_variable(ir, "cell", token_rows_cell(&m.rows, munch_get(ir, m.munch, MUNCH_STATE)));
    walk_bytes(&m);

    ir_value last = ir_nek(ir, ir_argument(ir, 3), 0), sure = load_action(&m, NULL);
    note_match(&m, table->lexer->looks_ahead
                       ? ir_select(ir, last, load_action(&m, ir_size(ir, SIDE_EDGE)), sure)
                       : sure);
    leave(&m, ir_or(ir, last, ir_lt(ir, ir_int(ir->i32, ROW_CLOSED), sure)));
    return function;
}

/* ---- The record ---- */

static ir_value entry_table(struct ir *ir, const struct lexer *lexer)
{
    uint32_t *entries = ARENA_NEW(&ir->arena, uint32_t, lexer->modes.count * lexer->contexts);
    size_t count = 0;
    vec_each (mode, &lexer->modes)
        for (uint32_t context = 0; context < lexer->contexts; context++)
            entries[count++] = mode->entries[context];
    return ir_table(ir, "entries", ir->i32, entries, count);
}

ir_value lexer_record(struct ir *ir, const struct token_table *table, ir_value tokens,
                      ir_value names)
{
    const struct lexer *lexer = table->lexer;
    struct ir_record record = {0};
    IR_MEMBER(ir, &record, struct fusm_lexer, munch, munch_code(ir, table));
    IR_MEMBER(ir, &record, struct fusm_lexer, tokens, tokens);
    IR_MEMBER(ir, &record, struct fusm_lexer, entries, entry_table(ir, lexer));
    IR_MEMBER(ir, &record, struct fusm_lexer, endless,
              ir_table(ir, "endless", ir->i32, lexer->endless.items, lexer->endless.count));
    IR_MEMBER(ir, &record, struct fusm_lexer, names, names);
    IR_WORD(ir, &record, struct fusm_lexer, token_count, lexer->tokens.count);
    IR_WORD(ir, &record, struct fusm_lexer, mode_count, lexer->modes.count);
    IR_WORD(ir, &record, struct fusm_lexer, context_count, lexer->contexts);
    IR_WORD(ir, &record, struct fusm_lexer, state_count, lexer->states);
    IR_WORD(ir, &record, struct fusm_lexer, endless_count, lexer->endless.count);
    return ir_global(ir, "lexer", ir_record_finish(ir, &record, sizeof(struct fusm_lexer)));
}
