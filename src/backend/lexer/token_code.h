/* A lexer's code. */
#ifndef FUSM_BACKEND_LEXER_TOKEN_CODE_H
#define FUSM_BACKEND_LEXER_TOKEN_CODE_H

#include "backend/lexer/token_table.h"
#include "backend/llvm/ir.h"

/* The address of a `struct fusm_lexer`. `tokens` and `names` may be null constants. */
ir_value lexer_record(struct ir *ir, const struct token_table *table, ir_value tokens,
                      ir_value names);

/* A fusm_tokens_code for a chained table, and the builder's current instruction set. */
ir_value token_lanes_code(struct ir *ir, const struct token_table *table);

/* ---- What the two share ---- */

/* The members of a `struct fusm_munch`. */
enum munch_member {
    MUNCH_AT,
    MUNCH_MARK,
    MUNCH_STATE,
    MUNCH_MARK_STATE,
    MUNCH_ACTION,
};

ir_value munch_get(struct ir *ir, ir_value munch, enum munch_member member);
/* The value may have any width. */
void munch_set(struct ir *ir, ir_value munch, enum munch_member member, ir_value value);

/* The table within a module. In code, a cell is a size. */
struct token_rows {
    struct ir *ir;
    const struct token_table *table;
    ir_type cell;
    ir_value base, class_of;
};

struct token_rows token_rows_emit(struct ir *ir, const struct token_table *table);
ir_value token_rows_cell(const struct token_rows *rows, ir_value state);
ir_value token_rows_step(const struct token_rows *rows, ir_value cell, ir_value byte);
/* The address of a byte within a cell's row. */
ir_value token_rows_at(const struct token_rows *rows, ir_value cell, uint32_t offset);

#endif
