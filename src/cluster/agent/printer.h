/* From the reports on settled batches to the rows that a scan would print. */
#ifndef FUSM_CLUSTER_AGENT_PRINTER_H
#define FUSM_CLUSTER_AGENT_PRINTER_H

#include "cluster/agent/window.h"
#include "scan/endings.h"

/* The reports that the end of the stream gives. A zeroed one is empty and ready. */
struct last_reports {
    ending_vec endings;
    struct arena keys;
};

/* Adds those of one key's checked states. */
void last_reports_add(struct last_reports *reports, const fusm_matcher *matcher, const char *key,
                      size_t size, fusm_state *states);
/* Leaves it empty and ready. */
void last_reports_free(struct last_reports *reports);

struct printer {
    const struct job *job;
    bool lines;
    struct rows rows;
    struct line_rows line_rows; /* under --lines */
    struct order order;         /* by offset, or by the number of the event */
    /* Over events. */
    const struct held_block *source;
    uint64_t earlier_events; /* in the blocks before `source` */
    struct line_counter counter;
    ending_vec endings;
};

/* It must stay where it is. A zeroed one may be freed. */
void printer_init(struct printer *printer, const struct job *job, struct rows_format format,
                  bool lines, int descriptor);
void printer_free(struct printer *printer);

/* Takes each batch in turn. */
void printer_take(struct printer *printer, const struct batch *batch);
/* Takes each partition's, after the last batch. They must last until printer_finish. */
void printer_take_last(struct printer *printer, const struct last_reports *reports);
/* Prints what is held back and, if the input was `whole`, what its end gives. */
void printer_finish(struct printer *printer, bool whole);

#endif
