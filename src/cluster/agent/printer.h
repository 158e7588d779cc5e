/* From the reports on settled batches to the rows that a scan would print. */
#ifndef FUSM_CLUSTER_AGENT_PRINTER_H
#define FUSM_CLUSTER_AGENT_PRINTER_H

#include "cluster/agent/window.h"
#include "scan/event_printer.h"

struct printer {
    const struct job *job;
    bool lines;
    struct rows rows;
    struct line_rows line_rows; /* under --lines */
    struct order order;         /* by offset, or by the number of the event */
    /* Over events. */
    struct event_printer events;
    const struct held_block *source;
    uint64_t earlier_events; /* in the blocks before `source` */
    struct line_counter counter;
    struct reports reports; /* of a batch of timed monitors, or of the end of the stream */
};

/* It must stay where it is. A zeroed one may be freed. */
void printer_init(struct printer *printer, const struct job *job,
                  const struct cluster_options *options, int descriptor);
void printer_free(struct printer *printer);

/* Before the first batch, which follows this boundary. */
void printer_start(struct printer *printer, const struct boundary *start);
/* Takes each batch in turn. */
void printer_take(struct printer *printer, const struct batch *batch);
/* Takes each partition's last reports, after the last batch. They must last until printer_finish.
 */
void printer_take_reports(struct printer *printer, const struct reports *reports);
/* Prints what the end of the stream gives. */
void printer_finish(struct printer *printer, const struct clock *clock);
/* Over bytes: prints the rows that are held back. */
void printer_release(struct printer *printer);

#endif
