/* What the builder remembers of each function and table, for the comments in a listing. Kernels
 * need do nothing for it: the names that they give are looked up in listing_words.c. */
#ifndef FUSM_BACKEND_LLVM_IR_NOTES_H
#define FUSM_BACKEND_LLVM_IR_NOTES_H

#include "backend/llvm/ir.h"

/* A machine of the matcher whose names begin with `prefix`. */
struct ir_owner {
    const char *prefix;
    uint32_t machine;
};

struct ir_note {
    const char *prefix;
    string_vec roles;            /* the names that it was asked for by; equal tables are shared */
    const struct isa *isa;       /* of a function */
    unsigned cell_bytes;         /* of a table of integers; otherwise 0 */
    unsigned row_cells;          /* of such a table, if it has rows */
    VEC(struct ir_owner) owners; /* none if it serves its whole matcher; some may come twice */
    size_t visit;
};

/* A zeroed one is ready. It outlives the builder. */
struct ir_notes {
    struct map names; /* in the module, which number `items` */
    VEC(struct ir_note) items;
    size_t visits;
    struct arena arena;
};

/* Null if the name has no note. */
struct ir_note *ir_notes_find(const struct ir_notes *notes, const char *name, size_t size);
void ir_notes_free(struct ir_notes *notes);

/* These do nothing unless the builder has notes. */

/* For the builder itself. */
void ir_note(struct ir *ir, ir_value global, const char *role, unsigned cell_bytes);
/* Says that a table of integers has rows of so many cells. */
void ir_note_rows(struct ir *ir, ir_value table, unsigned cells);
/* Says that a function or a constant, and all that it reaches, serves these machines. */
void ir_serves(struct ir *ir, ir_value value, const uint32_t *machines, size_t count);

#endif
