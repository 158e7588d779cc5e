/* Event mode: from blocks, through the monitors, to rows. */
#ifndef FUSM_SCAN_EVENTS_H
#define FUSM_SCAN_EVENTS_H

#include "scan/event_printer.h"
#include "scan/stream.h"

/* It serves all the inputs of a scan, and must stay where it is. */
struct event_rows {
    struct stream *stream;
    bool goes_on; /* another input may follow, so a last line without LF stays open */

    struct event_reader reader;
    struct event_printer printer;
    struct line_counter counter;
    struct line_events events;
    struct reports reports;
};

/* With `explain`, each line gives a row about itself, and the monitors get none. A zeroed one may
 * be freed. */
void event_rows_init(struct event_rows *rows, struct stream *stream, struct rows *output,
                     bool explain);
void event_rows_free(struct event_rows *rows);

void event_rows_begin_input(struct event_rows *rows, const char *file);
/* Takes the next block of INPUT_LINES. */
bool event_rows_take(struct event_rows *rows, const struct block *block);
/* Prints the rows that the stream's end gives. */
bool event_rows_finish(struct event_rows *rows);

#endif
