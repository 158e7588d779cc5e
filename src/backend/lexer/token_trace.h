/* A trace: the cell after each byte of a block. */
#ifndef FUSM_BACKEND_LEXER_TOKEN_TRACE_H
#define FUSM_BACKEND_LEXER_TOKEN_TRACE_H

#include "backend/lexer/token_code.h"

enum {
    TRACE_LANES = 8,
    TRACE_GROUP = 64, /* cells in one mask */
};

ir_value trace_load(const struct token_rows *rows, ir_value trace, ir_value index);
void trace_store(const struct token_rows *rows, ir_value trace, ir_value index, ir_value cell);
/* Moves a variable's cell over text[index], and returns it. */
ir_value trace_step(const struct token_rows *rows, ir_value variable, ir_value text,
                    ir_value index);

/* A bit for each of some cells: whether it names that row or a later one. */
ir_value trace_rows_from(const struct token_rows *rows, ir_value cells, uint32_t row);
/* The group of cells that begins at trace[index], as a vector. */
ir_value trace_group(const struct token_rows *rows, ir_value trace, ir_value index);

/* A function (text, trace, first cell, guessed cell) that traces TRACE_LANES * `length` bytes, and
 * returns that number. The length is a multiple of 8. */
ir_value trace_block_code(const struct token_rows *rows, unsigned length);

/* token_guesses.c. A function (text, trace, size) that puts the truth in place of each guess, as
 * far as it can. It returns the place of the first that is left, or `size`. It reads trace[-1], and
 * whole groups, which hold no guess beyond `size`. */
ir_value trace_settle_code(const struct token_rows *rows);

#endif
