/* How capture code looks at its automaton and at its line. Where an operand is a constant, the code
 * is made for just that value, so one emitter serves both a walk of one automaton's own and the one
 * that reads tables. */
#ifndef FUSM_BACKEND_CAPTURES_LINE_CODE_H
#define FUSM_BACKEND_CAPTURES_LINE_CODE_H

#include "backend/captures/capture_table.h"
#include "backend/llvm/ir.h"

/* For one function, whose first parameters are the automaton, the line and its size. Positions and
 * the values of cells are all sizes. */
struct line_code {
    struct ir *ir;
    const struct capture_table *table;
    ir_value records;       /* the address of the table's sets */
    struct head *known;     /* the automaton, if the function is its own */
    ir_value head;          /* its address */
    ir_value bytes, size;   /* of the line */
    unsigned width;         /* of a vector; 0 before line_prepare_vectors, and if there are none */
    ir_value padded, final; /* the line, as at least one vector; and where its last one begins */
};

/* Starts the function, whose other parameters are `more`. */
ir_value line_function(struct line_code *line, const char *name, ir_type result,
                       const struct ir_parameter *more, size_t count);

/* A cell of the head, or of a node's step. */
#define HEAD(line, member) line_cell((line), ir_size((line)->ir, CELL_OF(head, member)), #member)
#define STEP(line, node, member) line_step_cell((line), (node), CELL_OF(step, member), #member)
/* `cell` counts from the head. */
ir_value line_cell(const struct line_code *line, ir_value cell, const char *name);
ir_value line_step_cell(const struct line_code *line, ir_value node, size_t cell, const char *name);

/* Whether a value is a constant, and if so which. */
bool line_constant(ir_value value, uint32_t *constant);

/* `at` is below the size for the first, and at most the size for the second. */
ir_value line_byte(const struct line_code *line, ir_value at);
ir_value line_symbol(const struct line_code *line, ir_value at);
ir_value line_in_set(const struct line_code *line, ir_value set, ir_value symbol);
/* The byte before the position is the one before `before`, which is `at` unless some are hidden. */
ir_value line_asserts(const struct line_code *line, ir_value assertion, ir_value before,
                      ir_value at);

/* ---- Runs of bytes, in line_runs.c ---- */

/* Comes before those below, to let them use vectors. */
void line_prepare_vectors(struct line_code *line);
/* The first position from `at` on whose byte is not in set `inside`, or is in set `outside`; or
 * else `limit`, which is from `at` to the size. Either set may be null. */
ir_value line_skip(const struct line_code *line, ir_value at, ir_value limit, ir_value inside,
                   ir_value outside);
/* The same, for a limit that is near. */
ir_value line_skip_few(const struct line_code *line, ir_value at, ir_value limit, ir_value inside,
                       ir_value outside);
/* The last position from `at` down whose symbol is in the set, or else the lesser of the two. */
ir_value line_skip_back(const struct line_code *line, ir_value at, ir_value lowest, ir_value set);
/* A position from `at` on that is no later than the first whose byte is in one set, with a byte of
 * the other `distance` after it. The size, or more, just if there is none. */
ir_value line_find_pair(const struct line_code *line, ir_value at, ir_value first, ir_value second,
                        ir_value distance);

#endif
