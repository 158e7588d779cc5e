/* A span machine laid out for its scanner: a row of cells for each state, named by its offset.
 *
 * A row holds the next row for each byte class, then 1 if the state is final, then the leaps: the
 * row after each run of `stride` classes, or the dead row if the machine reports or dies on the
 * way. Rows are ordered so that comparisons tell what happened: silent ones, the dead one, those
 * entered with DFSM_REPORT_BEFORE alone, with both reports, and with DFSM_REPORT_AFTER alone. */
#ifndef FUSM_BACKEND_SPANS_SPAN_TABLE_H
#define FUSM_BACKEND_SPANS_SPAN_TABLE_H

#include "automata/dfsm.h"

struct span_table {
    uint32_t *cells;
    size_t cell_count;
    uint32_t *row_of; /* by state of the machine */
    uint32_t classes;
    uint8_t class_of[256];
    unsigned stride;                        /* 1 if there are no leaps */
    uint32_t dead, first_both, first_after; /* rows */
};

/* Takes the longest stride up to `max_stride` whose table stays in the first-level cache. */
struct span_table span_table_of(const struct dfsm *machine, unsigned max_stride);
void span_table_free(struct span_table *table);

#endif
