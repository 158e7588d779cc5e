/* The rows of event mode, and of --explain. */
#ifndef FUSM_SCAN_EVENT_PRINTER_H
#define FUSM_SCAN_EVENT_PRINTER_H

#include "monitor/report_list.h"
#include "scan/event_reader.h"
#include "scan/rows.h"

/* The caller sets the first three fields of a zeroed one. */
struct event_printer {
    struct rows *rows;
    const fusm_matcher *matcher;
    const struct schema *schema; /* may be null */

    struct text tail, key, value;
};

void event_printer_free(struct event_printer *printer);

/* One report, whose cause is among the block's events. Reports come in the order of their causes.
 */
void print_report(struct event_printer *printer, const struct report *report,
                  const struct line_events *events, const struct block *block,
                  struct line_counter *counter);

/* Sorts and prints those that the end of the stream gives, for patterns that end in `$`. */
void print_last_reports(struct event_printer *printer, struct reports *reports, uint64_t last_line,
                        const struct clock *clock);

/* Its context is the printer. */
line_watcher print_explanation;

#endif
