/* A step checks a key's row, opens it, lets the runtime apply the event, and packs it again. That
 * costs far more than the event, and grows with the row. So a row that is long, or whose key comes
 * twice in a short while, stays open until there are too many or the block ends; only its due time
 * is kept up in the table meanwhile. */
#include "monitor/timed.h"

#include <assert.h>

enum {
    LONG_ROW = 256, /* bytes, packed */
};

void timed_monitors_init(struct timed_monitors *timed, struct guard *guard, size_t max_keys)
{
    size_t row_size = fusm_monitor_table(guard->matcher)->row_size;
    *timed = (struct timed_monitors){.guard = guard,
                                     .table = timed_table_new(max_keys),
                                     .columns = columns_new(guard->matcher),
                                     .current = alloc_zeroed(row_size, 1),
                                     .open = open_rows_new(row_size)};
}

void timed_monitors_clear(struct timed_monitors *timed)
{
    size_t limit = timed->table.keys.limit;
    timed_table_free(&timed->table);
    timed->table = timed_table_new(limit);
    open_rows_clear(&timed->open);
}

void timed_monitors_free(struct timed_monitors *timed)
{
    timed_table_free(&timed->table);
    columns_free(&timed->columns);
    free(timed->current);
    open_rows_free(&timed->open);
    text_free(&timed->packed);
    text_free(&timed->idle_keys);
    *timed = (struct timed_monitors){0};
}

/* ---- Opening and closing ---- */

bool timed_unpack(struct timed_monitors *timed, struct timed_row row)
{
    struct columns *columns = &timed->columns;
    if (!columns_read(columns, columns->workers, row.bytes, row.size))
        return guard_give_up(timed->guard);
    if (fusm_columns_agree(columns->matcher, columns->states, columns->stripes))
        return true;
    return guard_tell_of_repair(
        timed->guard, fusm_columns_recover(columns->matcher, columns->states, columns->stripes));
}

static struct fusm_monitor_state *open_columns(struct timed_monitors *timed)
{
    fusm_row_unpack(timed->guard->matcher, timed->columns.states, timed->current);
    return timed->current;
}

static bool store_columns(struct timed_monitors *timed, struct key key, struct fusm_due due)
{
    timed->packed.size = 0;
    columns_write(&timed->columns, timed->columns.workers, &timed->packed);
    return timed_set(&timed->table, key,
                     (struct timed_row){due, (uint8_t *)timed->packed.bytes, timed->packed.size},
                     timed->guard->diag);
}

static bool store_row(struct timed_monitors *timed, struct key key,
                      const struct fusm_monitor_state *row)
{
    struct columns *columns = &timed->columns;
    columns->stripes = fusm_row_pack(columns->matcher, row, columns->states, columns->stripes);
    return store_columns(timed, key, fusm_row_due(columns->matcher, row));
}

bool timed_close_rows(struct timed_monitors *timed)
{
    bool stored = true;
    for (size_t i = 0; stored && i < timed->open.count; i++) {
        const struct open_row *row = &timed->open.rows[i];
        stored =
            store_row(timed, (struct key){row->key.bytes, row->key.size, row->hash}, row->monitors);
    }
    open_rows_clear(&timed->open);
    return stored;
}

struct fusm_due timed_due(struct timed_monitors *timed)
{
    return fusm_row_due(timed->guard->matcher, open_columns(timed));
}

bool timed_adopt(struct timed_monitors *timed, const char *key, size_t size)
{
    return store_columns(timed, key_of(&timed->table.keys, key, size), timed_due(timed));
}

/* An open row always has one in the table too, which counts against the limit on keys. */
static bool note_step(struct timed_monitors *timed, struct key key,
                      const struct fusm_monitor_state *row)
{
    return timed_set_due(&timed->table, key, fusm_row_due(timed->guard->matcher, row)) ||
           store_row(timed, key, row);
}

static bool keep_current_open(struct timed_monitors *timed, struct key key)
{
    if (!note_step(timed, key, timed->current) ||
        (timed->open.count == timed->open.most && !timed_close_rows(timed)))
        return false;
    timed->current = open_rows_add(&timed->open, key, timed->current);
    return true;
}

static bool came_lately(struct timed_monitors *timed, struct key key)
{
    uint32_t *place = &timed->recent[key.hash % TIMED_RECENT_KEYS], before = *place;
    *place = key.hash;
    return before == key.hash;
}

/* ---- Steps ---- */

struct reporter {
    struct timed_monitors *timed;
    struct key key;
};

static struct report report_of(const struct reporter *reporter, size_t primary, uint64_t deadline)
{
    return (struct report){reporter->timed->cause, deadline, reporter->key.bytes,
                           (uint32_t)reporter->key.size, (uint32_t)primary};
}

static int report_idle(void *user, size_t primary, uint64_t deadline)
{
    const struct reporter *reporter = user;
    reports_add(reporter->timed->reports, report_of(reporter, primary, deadline));
    return 0;
}

static int report_match(void *user, size_t primary, uint64_t time)
{
    const struct reporter *reporter = user;
    (void)time;
    vec_push(&reporter->timed->reports->list, report_of(reporter, primary, FUSM_NEVER));
    return 0;
}

static int report_at_end(void *user, size_t primary, uint64_t time)
{
    (void)time;
    return report_idle(user, primary, FUSM_NEVER);
}

static void apply(struct timed_monitors *timed, struct key key, struct fusm_monitor_state *row,
                  const fusm_event *event)
{
    struct reporter reporter = {timed, key};
    fusm_row_advance(timed->guard->matcher, row, event->time, report_idle, &reporter);
    if (event->event != FUSM_NO_EVENT)
        fusm_row_step(timed->guard->matcher, row, event,
                      event->event == FUSM_END ? report_at_end : report_match, &reporter);
}

bool timed_step(struct timed_monitors *timed, struct key key, const fusm_event *event)
{
    assert(key.size > 0 && event->time >= timed->table.floor);
    struct fusm_monitor_state *row = open_rows_find(&timed->open, key);
    if (row) {
        apply(timed, key, row, event);
        return note_step(timed, key, row);
    }
    struct timed_row packed = timed_get(&timed->table, key);
    if (!timed_unpack(timed, packed))
        return false;
    apply(timed, key, open_columns(timed), event);
    return came_lately(timed, key) || packed.size >= LONG_ROW
               ? keep_current_open(timed, key)
               : store_row(timed, key, timed->current);
}

static void list_key(void *context, struct key key, struct timed_row row)
{
    (void)row;
    wire_put_string(context, key.bytes, key.size);
}

bool timed_advance(struct timed_monitors *timed, uint64_t time)
{
    if (!timed_may_be_idle(&timed->table, time))
        return true;
    timed->idle_keys.size = 0;
    timed_each_idle(&timed->table, time, list_key, &timed->idle_keys);
    for (struct cursor keys = cursor_of(&timed->idle_keys); keys.left > 0;) {
        size_t size = 0;
        const char *key = cursor_string(&keys, &size);
        if (!timed_step(timed, key_of(&timed->table.keys, key, size),
                        &(fusm_event){.event = FUSM_NO_EVENT, .time = time}))
            return false;
    }
    return true;
}

void timed_finish(struct timed_monitors *timed, const char *key, size_t size, uint64_t time)
{
    assert(size > 0);
    apply(timed, (struct key){key, size, 0}, open_columns(timed),
          &(fusm_event){.event = FUSM_END, .key = (uint8_t)key[0], .time = time});
}

static bool reports_at_end(const fusm_matcher *matcher)
{
    const struct fusm_monitor_table *table = fusm_monitor_table(matcher);
    for (size_t i = 0; i < matcher->primary_count; i++)
        for (size_t state = 0; state < table->monitors[i].states; state++)
            if (fusm_table_at(table, table->monitors[i].final)[state])
                return true;
    return false;
}

bool timed_finish_all(struct timed_monitors *timed, uint64_t time, struct reports *reports)
{
    struct timed_row row;
    timed->reports = reports;
    timed->cause = 0;
    if (!reports_at_end(timed->guard->matcher))
        return true;
    for (struct key_entry entry = {0}; timed_next(&timed->table, &entry, &row);) {
        if (!timed_unpack(timed, row))
            return false;
        timed_finish(timed, entry.key, entry.key_size, time);
    }
    return true;
}
