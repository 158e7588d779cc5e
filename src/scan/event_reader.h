/* From blocks of lines to events, with their keys, fields and times. A scan and an agent both read
 * through one. */
#ifndef FUSM_SCAN_EVENT_READER_H
#define FUSM_SCAN_EVENT_READER_H

#include "monitor/clock.h"
#include "scan/line_counter.h"
#include "scan/line_events.h"
#include "scan/line_fields.h"
#include "scan/omissions.h"

/* What --explain shows of a line. */
struct line_reading {
    uint64_t number;
    size_t event;
    bool has_time;
    uint64_t time;            /* its own, which may be behind the clock */
    fusm_value key;           /* of the spec's `key` */
    const fusm_value *values; /* by field */
};

typedef void line_watcher(void *context, const struct line_reading *reading);

struct event_reader {
    /* The caller may change these between blocks. */
    const char *file;    /* for messages */
    bool all_fields;     /* find those too that no monitor reads */
    bool quiet;          /* count nothing, and warn of nothing */
    line_watcher *watch; /* if not null, it gets every line; that needs a schema and `all_fields` */
    void *context;

    const fusm_matcher *matcher;
    const struct schema *schema; /* may be null */
    struct diag *diag;
    struct omissions omissions;
    unsigned clock_warnings;
    struct line_fields fields;
};

/* A zeroed one may be freed. */
void event_reader_init(struct event_reader *reader, const fusm_matcher *matcher,
                       const struct schema *schema, struct diag *diag);
void event_reader_free(struct event_reader *reader);

/* Replaces `events` with those of a block of INPUT_LINES, from the line at byte `from` on, and
 * moves the clock. `counter` is at the block's start. */
void event_reader_read(struct event_reader *reader, const struct block *block, size_t from,
                       struct line_counter counter, struct clock *clock,
                       struct line_events *events);

/* Fails, naming the line, if the events were cut short by a key that is too long. */
bool event_reader_check(const struct event_reader *reader, const struct block *block,
                        struct line_counter counter, const struct line_events *events);

#endif
