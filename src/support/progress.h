/* One line that shows how far a long job has come. It appears only on a terminal, and only once the
 * job has run for half a second. */
#ifndef FUSM_SUPPORT_PROGRESS_H
#define FUSM_SUPPORT_PROGRESS_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

struct progress {
    FILE *stream; /* null if nothing is ever shown */
    const char *doing, *unit;
    uint64_t due_ms; /* when the line is next drawn */
    bool shown;
};

/* The line reads "DOING: 120 of 400 UNIT (30%)". The strings are borrowed; `stream` may be null. */
struct progress progress_start(FILE *stream, const char *doing, const char *unit);
/* Costs one look at the clock. A `total` of 0 is unknown. */
void progress_update(struct progress *progress, uint64_t done, uint64_t total);
/* Wipes the line: call it before other output and at the end. A later update draws it again. */
void progress_clear(struct progress *progress);

#endif
