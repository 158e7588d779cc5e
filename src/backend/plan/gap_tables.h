/* The tables for gaps. Those with the same bytes share a stop set, and one search for it ends them
 * all. */
#ifndef FUSM_BACKEND_PLAN_GAP_TABLES_H
#define FUSM_BACKEND_PLAN_GAP_TABLES_H

#include "automata/ruleset.h"

enum {
    STOP_BYTES = 3 /* the most that are searched for a vector at a time */
};

/* A stop set's record. */
enum stop_cell {
    STOP_SET,   /* the gaps' own byte set */
    STOP_COUNT, /* of the bytes outside it */
    STOP_FIRST, /* the first STOP_BYTES of those, repeated if they are fewer */
    STOP_CELLS = STOP_FIRST + STOP_BYTES,
};

struct gap_tables {
    u32_vec gaps;                                 /* each a `struct fusm_gap` */
    u32_vec first_waiting, stop_first, stop_gaps; /* as in `struct fusm_ruleset` */
    u32_vec stops;
};

struct gap_tables gap_tables_of(const struct ruleset *ruleset);
void gap_tables_free(struct gap_tables *tables);

/* The number of an item's bit within words of 31 bits, counting 32 for each word. */
uint32_t state_bit(size_t item);

#endif
