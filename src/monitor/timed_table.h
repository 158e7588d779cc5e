/* Keys whose rows grow, shrink and end with time. A row is any bytes, with the time when it is due.
 * One that is due for an `idle` can be found by that time. Any other has ended by then: it is
 * passed over once the floor is there, and its memory is soon freed. */
#ifndef FUSM_MONITOR_TIMED_TABLE_H
#define FUSM_MONITOR_TIMED_TABLE_H

#include "monitor/keys.h"

#include <fusm_monitor.h>

struct timer {
    uint64_t time;
    uint32_t hash; /* of a key that was due for an `idle` then, and may still be */
};

struct timed_table {
    struct key_table keys;
    uint64_t floor; /* the owner raises it; see clock_floor */

    VEC(struct timer) timers; /* a binary heap */
    uint64_t first_end;       /* no row ends before */
    size_t changes_to_sweep;
};

/* Valid until the table changes. A key without a row has the size 0. */
struct timed_row {
    struct fusm_due due;
    uint8_t *bytes;
    size_t size;
};

/* The time, shifted past a bit for `idle`. FUSM_NEVER loses its top bit, and is as good without. */
static inline uint64_t due_code(struct fusm_due due)
{
    return due.time << 1 | (due.idle != 0);
}

static inline struct fusm_due due_of_code(uint64_t code)
{
    return (struct fusm_due){code / 2, code % 2 != 0};
}

struct timed_table timed_table_new(size_t limit);
void timed_table_free(struct timed_table *table);

struct timed_row timed_get(const struct timed_table *table, struct key key);
/* For a key that has been through key_prefetch. */
void timed_prefetch(const struct timed_table *table, struct key key);
/* For a small table, before timed_next. */
void timed_prefetch_all(const struct timed_table *table);
/* Copies the row, or drops the key if the row has ended. Fails if the table is full. */
bool timed_set(struct timed_table *table, struct key key, struct timed_row row, struct diag *diag);
/* Returns false if the key has no row. */
bool timed_set_due(struct timed_table *table, struct key key, struct fusm_due due);

/* Frees all rows that have ended. */
void timed_sweep(struct timed_table *table);

/* Like key_next. */
bool timed_next(const struct timed_table *table, struct key_entry *entry, struct timed_row *row);

/* It must not change the table. */
typedef void timed_visitor(void *context, struct key key, struct timed_row row);
/* Visits, once or more, each key that is due for an `idle` by `time`. */
void timed_each_idle(struct timed_table *table, uint64_t time, timed_visitor *visit, void *context);

static inline bool timed_may_be_idle(const struct timed_table *table, uint64_t time)
{
    return table->timers.count > 0 && table->timers.items[0].time <= time;
}

#endif
