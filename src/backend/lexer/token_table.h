/* A lexer's table, as its code reads it.
 *
 * A row is its cells, then 32-bit actions, and in a chained table then the last eight bytes of a
 * fusm_token. A cell is a row's number times `scale`, so that a step is one load at cell * `unit`.
 * The first rows are the lexer's states, and a cell beyond them ends the token.
 *
 * In a chained table such a cell also says how the text goes on. It names a copy of the state after
 * the next token's first byte, so one walk crosses any number of tokens without a branch. If the
 * token is an error or backs up, it names one of the later copies, which are only guesses. */
#ifndef FUSM_BACKEND_LEXER_TOKEN_TABLE_H
#define FUSM_BACKEND_LEXER_TOKEN_TABLE_H

#include "automata/lexer.h"
#include "backend/analysis/isa.h"
#include "support/text.h"

/* In a row's first action, which holds whatever follows: every byte ends the token. If the lexer
 * looks ahead, an action for each side follows that one. */
#define ROW_CLOSED (UINT32_C(1) << 31)

struct token_table {
    const struct lexer *lexer;
    bool chained;
    bool wide;        /* there is a column for each byte, and not for each class */
    bool skips;       /* some match is no token */
    u32_vec rows;     /* the state of each */
    uint32_t guesses; /* the first row that is one */
    uint32_t *next;   /* by state, then class: a row, or the number of states if not chained */
    uint32_t *usual;  /* by state: the action with which it ends a token in a chained table */
    uint32_t cell_bytes, row_bytes, scale, unit;
    uint32_t actions_at, token_at; /* within a row */
};

/* It borrows the lexer. */
struct token_table *token_table_make(const struct lexer *lexer, const struct isa *isa);
/* Null is fine. */
void token_table_free(struct token_table *table);
void token_table_write(const struct token_table *table, bool big_endian, struct text *out);

#endif
