/* Timed monitors, once for every key. A scan keeps all its keys here, and an agent those of one
 * batch. A key's first byte is the number of the spec's key that it is a value of. */
#ifndef FUSM_MONITOR_TIMED_H
#define FUSM_MONITOR_TIMED_H

#include "monitor/columns.h"
#include "monitor/guard.h"
#include "monitor/open_rows.h"
#include "monitor/report_list.h"
#include "monitor/timed_table.h"

#define TIMED_RECENT_KEYS 1024

struct timed_monitors {
    struct guard *guard;
    struct timed_table table; /* each row is the short form of all columns */
    struct reports *reports;  /* the caller's, for the calls that report */
    size_t cause;             /* likewise */

    struct columns columns;
    struct fusm_monitor_state *current; /* an open row to work in */
    struct open_rows open;
    uint32_t recent[TIMED_RECENT_KEYS]; /* hashes of keys that came and were not open */
    struct text packed, idle_keys;
};

/* A zeroed one may be freed. */
void timed_monitors_init(struct timed_monitors *timed, struct guard *guard, size_t max_keys);
void timed_monitors_free(struct timed_monitors *timed);
/* Forgets all keys. */
void timed_monitors_clear(struct timed_monitors *timed);

/* These fail, with a message, if there are too many keys or a row is beyond repair. */

/* Reports every `idle` that has run out by this time. */
bool timed_advance(struct timed_monitors *timed, uint64_t time);
/* Gives a key an event, after timed_advance to its time. Its reports borrow the key. */
bool timed_step(struct timed_monitors *timed, struct key key, const fusm_event *event);
/* Puts the open rows back under protection. The calls below, and the table, need that first. */
bool timed_close_rows(struct timed_monitors *timed);

/* Reports what the end of the stream gives the key whose row is in `columns`. */
void timed_finish(struct timed_monitors *timed, const char *key, size_t size, uint64_t time);
/* Likewise for every key in the table. */
bool timed_finish_all(struct timed_monitors *timed, uint64_t time, struct reports *reports);
/* Reads a row of the table into `columns`, checked and if need be repaired. */
bool timed_unpack(struct timed_monitors *timed, struct timed_row row);
/* When the sound row in `columns` is due. */
struct fusm_due timed_due(struct timed_monitors *timed);
/* Makes it a key's. */
bool timed_adopt(struct timed_monitors *timed, const char *key, size_t size);

#endif
