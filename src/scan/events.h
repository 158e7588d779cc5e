/* Event mode: from one input's blocks, through the monitors, to rows. */
#ifndef FUSM_SCAN_EVENTS_H
#define FUSM_SCAN_EVENTS_H

#include "scan/line_counter.h"
#include "scan/line_events.h"
#include "scan/rows.h"
#include "scan/stream.h"

/* The caller sets the first four fields of a zeroed one. */
struct event_rows {
    struct stream *stream;
    struct rows *rows;
    const char *file; /* for messages */
    bool goes_on;     /* another input may follow, so a last line without LF stays open */

    struct line_counter counter;
    line_event_vec events;
};

/* Takes the next block of INPUT_LINES. */
bool event_rows_take(struct event_rows *events, const struct block *block);
/* Prints the rows that the stream's end gives. */
bool event_rows_finish(struct event_rows *events);
void event_rows_free(struct event_rows *events);

#endif
