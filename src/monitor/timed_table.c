/* A key's value is its due time and a pointer to its row. Rows that have ended are swept out after
 * every so many changes, in proportion to the table, which costs less than a timer for each. A
 * timer is never withdrawn: it is stale once no key agrees with it. */
#include "monitor/timed_table.h"

#include <assert.h>
#include <string.h>

enum {
    LEAST_CHANGES = 64, /* between sweeps */
    /* A sweep is put off while fewer than one row in so many has ended. */
    WORTH_SWEEPING = 8,
    SPARE_BYTES = 64, /* that a row may always leave unused */
};

struct stored_row {
    uint32_t size, room;
    uint8_t bytes[];
};

struct value {
    uint64_t due; /* a due_code */
    struct stored_row *row;
};

static struct value value_at(const void *stored)
{
    struct value value = {0};
    if (stored)
        memcpy(&value, stored, sizeof value);
    return value;
}

static bool has_ended(const struct timed_table *table, uint64_t due)
{
    return due % 2 == 0 && due / 2 <= table->floor;
}

static struct timed_row row_of(const struct timed_table *table, struct value value)
{
    if (has_ended(table, value.due))
        return (struct timed_row){0};
    return (struct timed_row){due_of_code(value.due), value.row->bytes, value.row->size};
}

struct timed_table timed_table_new(size_t limit)
{
    return (struct timed_table){.keys = key_table_new(sizeof(struct value), limit),
                                .first_end = FUSM_NEVER};
}

void timed_table_free(struct timed_table *table)
{
    for (struct key_entry entry = {0}; key_next(&table->keys, &entry);)
        free(value_at(entry.value).row);
    key_table_free(&table->keys);
    vec_free(&table->timers);
}

struct timed_row timed_get(const struct timed_table *table, struct key key)
{
    return row_of(table, value_at(key_get(&table->keys, key)));
}

void timed_prefetch(const struct timed_table *table, struct key key)
{
    const char *row = (const char *)value_at(key_get(&table->keys, key)).row;
    if (!row)
        return;
    __builtin_prefetch(row);
    __builtin_prefetch(row + 64);
}

void timed_prefetch_all(const struct timed_table *table)
{
    for (struct key_entry entry = {0}; key_next(&table->keys, &entry);)
        __builtin_prefetch(value_at(entry.value).row);
}

bool timed_next(const struct timed_table *table, struct key_entry *entry, struct timed_row *row)
{
    while (key_next(&table->keys, entry)) {
        *row = row_of(table, value_at(entry->value));
        if (row->size > 0)
            return true;
    }
    return false;
}

/* ---- Timers ---- */

static void push_timer(struct timed_table *table, struct timer timer)
{
    vec_push(&table->timers, timer);
    struct timer *heap = table->timers.items;
    size_t at = table->timers.count - 1;
    for (; at > 0 && heap[(at - 1) / 2].time > timer.time; at = (at - 1) / 2)
        heap[at] = heap[(at - 1) / 2];
    heap[at] = timer;
}

static void pop_timer(struct timed_table *table)
{
    struct timer last = vec_pop(&table->timers), *heap = table->timers.items;
    size_t at = 0;
    for (size_t child = 1; child < table->timers.count; at = child, child = 2 * at + 1) {
        child += child + 1 < table->timers.count && heap[child + 1].time < heap[child].time;
        if (last.time <= heap[child].time)
            break;
        heap[at] = heap[child];
    }
    heap[at] = last;
}

/* Returns whether any key agrees with the timer. `visit` may be null. */
static bool visit_timer(const struct timed_table *table, struct timer timer, timed_visitor *visit,
                        void *context)
{
    bool any = false;
    for (struct key_entry entry = {0}; key_next_with_hash(&table->keys, timer.hash, &entry);) {
        struct value value = value_at(entry.value);
        if (value.due != due_code((struct fusm_due){timer.time, true}))
            continue;
        any = true;
        if (visit)
            visit(context, (struct key){entry.key, entry.key_size, timer.hash},
                  row_of(table, value));
    }
    return any;
}

void timed_each_idle(struct timed_table *table, uint64_t time, timed_visitor *visit, void *context)
{
    while (timed_may_be_idle(table, time) && !visit_timer(table, *table->timers.items, NULL, NULL))
        pop_timer(table);
    /* Depth first through the top of the heap, with places counted from 1. */
    for (size_t place = 1; timed_may_be_idle(table, time);) {
        if (place <= table->timers.count && table->timers.items[place - 1].time <= time) {
            visit_timer(table, table->timers.items[place - 1], visit, context);
            place *= 2;
            continue;
        }
        while (place % 2 == 1)
            place /= 2;
        if (place++ == 0)
            return;
    }
}

static void drop_stale_timers(struct timed_table *table)
{
    table->timers.count = 0;
    for (struct key_entry entry = {0}; key_next(&table->keys, &entry);) {
        uint64_t due = value_at(entry.value).due;
        if (due % 2 != 0)
            push_timer(table, (struct timer){due / 2,
                                             key_of(&table->keys, entry.key, entry.key_size).hash});
    }
}

/* ---- Changes ---- */

static bool keep_unless_ended(void *context, const void *stored)
{
    struct timed_table *table = context;
    struct value value = value_at(stored);
    if (has_ended(table, value.due)) {
        free(value.row);
        return false;
    }
    if (value.due % 2 == 0)
        table->first_end = MIN(table->first_end, value.due / 2);
    return true;
}

void timed_sweep(struct timed_table *table)
{
    if (table->first_end > table->floor)
        return;
    table->first_end = FUSM_NEVER;
    key_filter(&table->keys, keep_unless_ended, table);
}

static void sweep_if_worth_it(struct timed_table *table)
{
    size_t ended = 0;
    for (struct key_entry entry = {0};
         table->first_end <= table->floor && key_next(&table->keys, &entry);)
        ended += has_ended(table, value_at(entry.value).due);
    if (ended * WORTH_SWEEPING > table->keys.count)
        timed_sweep(table);
    if (table->timers.count > 2 * table->keys.count)
        drop_stale_timers(table);
    table->changes_to_sweep = MAX(table->keys.count / 2, LEAST_CHANGES);
}

static void note_due(struct timed_table *table, struct key key, uint64_t old, struct fusm_due due)
{
    if (!due.idle)
        table->first_end = MIN(table->first_end, due.time);
    else if (due_code(due) != old)
        push_timer(table, (struct timer){due.time, key.hash});
    if (table->changes_to_sweep-- == 0)
        sweep_if_worth_it(table);
}

bool timed_set_due(struct timed_table *table, struct key key, struct fusm_due due)
{
    void *stored = key_get(&table->keys, key);
    struct value old = value_at(stored);
    if (!stored)
        return false;
    memcpy(stored, &(struct value){due_code(due), old.row}, sizeof old);
    note_due(table, key, old.due, due);
    return true;
}

/* A row's size changes at nearly every step, so one that has had to move gets room to spare. */
static struct stored_row *row_with_room(struct stored_row *old, size_t size)
{
    if (old && size <= old->room && old->room <= 2 * size + SPARE_BYTES)
        return old;
    /* With its head that is an odd multiple of 8, which malloc would give anyway. */
    size_t room = (size + (old ? size / 4 : 0) + 15) / 16 * 16;
    free(old);
    struct stored_row *row = alloc_resize(NULL, sizeof *row + room, 1);
    row->room = (uint32_t)room;
    return row;
}

bool timed_set(struct timed_table *table, struct key key, struct timed_row row, struct diag *diag)
{
    assert(row.size <= UINT32_MAX / 2);
    void *stored = key_get(&table->keys, key);
    struct value old = value_at(stored), value = {due_code(row.due), old.row};
    if (row.size == 0 || has_ended(table, value.due)) {
        free(old.row);
        return key_replace(&table->keys, key, stored, &(struct value){0}, diag);
    }
    if (!stored && table->keys.count >= table->keys.limit)
        timed_sweep(table);
    value.row = row_with_room(old.row, row.size);
    value.row->size = (uint32_t)row.size;
    memcpy(value.row->bytes, row.bytes, row.size);
    if (!key_replace(&table->keys, key, stored, &value, diag)) {
        free(value.row);
        return false;
    }
    note_due(table, key, old.due, row.due);
    return true;
}
