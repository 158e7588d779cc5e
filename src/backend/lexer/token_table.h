/* A lexer's table, as its code reads it.
 *
 * A row is its cells, then 32-bit actions, and in a chained table then the last eight bytes of a
 * fusm_token and two 32-bit links. A cell is a row's number times `scale`, so that a step is one
 * load at cell * `unit`. The first rows are the lexer's states, and a cell beyond them ends the
 * token.
 *
 * In a chained table such a cell also says how the text goes on. It names a copy of the state after
 * the next token's first byte, so one walk crosses any number of tokens without a branch. If the
 * token backs up, or the next one is an error, it may name one of the later copies instead. Those
 * are only guesses, and the links lead back to the truth. */
#ifndef FUSM_BACKEND_LEXER_TOKEN_TABLE_H
#define FUSM_BACKEND_LEXER_TOKEN_TABLE_H

#include "automata/lexer.h"
#include "backend/analysis/isa.h"
#include "support/text.h"

/* In a row's first action, which holds whatever follows: every byte ends the token. If the lexer
 * looks ahead, an action for each side follows that one. */
#define ROW_CLOSED (UINT32_C(1) << 31)

/* A row's links, which are cells. */
enum token_link {
    LINK_ENTRY, /* where the next token begins if this one ends here, or one of the two below */
    LINK_COPY,  /* of a state after a token's first byte: its copy that is no guess */
    LINK_COUNT,
};

#define LINK_NO_MATCH UINT32_MAX
#define LINK_UNSURE (UINT32_MAX - 1) /* it depends on the next byte */

struct token_table {
    const struct lexer *lexer;
    bool chained;
    bool wide;        /* there is a column for each byte, and not for each class */
    bool skips;       /* some match is no token */
    u32_vec rows;     /* the state of each */
    uint32_t guesses; /* the first row that is one */
    uint32_t *next;   /* by state, then class: a row, or the number of states if not chained */
    uint32_t *usual;  /* by state: the action with which it ends a token in a chained table */
    uint32_t *copies; /* by state, if chained: the row of its LINK_COPY, or 0 */
    uint32_t cell_bytes, row_bytes, scale, unit;
    uint32_t actions_at, token_at, links_at; /* within a row */
};

/* It borrows the lexer. */
struct token_table *token_table_make(const struct lexer *lexer, const struct isa *isa);
/* Null is fine. */
void token_table_free(struct token_table *table);
void token_table_write(const struct token_table *table, bool big_endian, struct text *out);

#endif
