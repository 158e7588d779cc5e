/* The machines of an event spec, backups included, once for every key. */
#ifndef FUSM_MONITOR_MONITORS_H
#define FUSM_MONITOR_MONITORS_H

#include "monitor/keys.h"
#include "monitor/memo.h"
#include "monitor/report_list.h"
#include "monitor/step.h"

/* The machines that have one number in the guard's `segments`. */
struct monitor_segment {
    size_t first, end; /* its primaries */
    size_t at, size;   /* its bytes in a row */
    /* A result is those bytes after the step, and then its bytes of the reports. */
    struct memo memo;
};

struct monitors {
    struct guard *guard;
    struct key_table keys; /* each value is a row of all machines, segment by segment */
    struct row_layout layout;
    size_t segment_count;
    bool spanned; /* the last segments hold only backups, of the primaries in the others */
    struct monitor_segment *segments;
    fusm_state *states; /* the states last unpacked */
    uint8_t *start;     /* the row of zeros */
    /* Of the last step: two rows, and a bit for each primary. */
    uint8_t *before, *after, *reports;
};

void monitors_init(struct monitors *monitors, struct guard *guard, size_t max_keys);
void monitors_free(struct monitors *monitors);

/* Gives a key an event or, without `keep`, only finds what that would report. Returns a bit for
 * each primary, bit p % 8 of byte p / 8, valid until the next call; null on failure. */
const uint8_t *monitors_step(struct monitors *monitors, struct key key, uint8_t event, bool keep);

/* Adds what the end of the stream gives each key. The reports borrow the table's keys. */
bool monitors_finish_all(struct monitors *monitors, struct reports *reports);

/* The states in a row, checked and if need be repaired, valid until the next call; null if they
 * cannot be repaired. */
fusm_state *monitors_unpack(struct monitors *monitors, const void *row);

#endif
