/* A step checks a key's row, opens it, lets the runtime apply the event, and packs it again. That
 * costs far more than the event, and grows with the row. So the row of a key that comes twice in a
 * short while stays open until another needs its place or the block ends; only its due time is kept
 * up in the table meanwhile. */
#include "monitor/timed.h"

#include <assert.h>

void timed_monitors_init(struct timed_monitors *timed, struct guard *guard, size_t max_keys)
{
    *timed = (struct timed_monitors){
        .guard = guard, .table = timed_table_new(max_keys), .columns = columns_new(guard->matcher)};
}

void timed_monitors_clear(struct timed_monitors *timed)
{
    size_t limit = timed->table.keys.limit;
    timed_table_free(&timed->table);
    timed->table = timed_table_new(limit);
    for (size_t i = 0; i < TIMED_OPEN_ROWS; i++)
        timed->kept[i].in_use = false;
}

static void open_row_free(struct open_row *row)
{
    free(row->monitors);
    text_free(&row->key);
}

void timed_monitors_free(struct timed_monitors *timed)
{
    timed_table_free(&timed->table);
    columns_free(&timed->columns);
    open_row_free(&timed->current);
    for (size_t i = 0; i < TIMED_OPEN_ROWS; i++)
        open_row_free(&timed->kept[i]);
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
    const fusm_matcher *matcher = timed->guard->matcher;
    if (!timed->current.monitors)
        timed->current.monitors = alloc_zeroed(fusm_monitor_table(matcher)->row_size, 1);
    fusm_row_unpack(matcher, timed->columns.states, timed->current.monitors);
    return timed->current.monitors;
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

static bool close_row(struct timed_monitors *timed, struct open_row *row)
{
    if (!row->in_use)
        return true;
    row->in_use = false;
    return store_row(timed, key_of(&timed->table.keys, row->key.bytes, row->key.size),
                     row->monitors);
}

bool timed_close_rows(struct timed_monitors *timed)
{
    for (size_t i = 0; i < TIMED_OPEN_ROWS; i++)
        if (!close_row(timed, &timed->kept[i]))
            return false;
    return true;
}

struct fusm_due timed_due(struct timed_monitors *timed)
{
    return fusm_row_due(timed->guard->matcher, open_columns(timed));
}

bool timed_adopt(struct timed_monitors *timed, const char *key, size_t size)
{
    return store_columns(timed, key_of(&timed->table.keys, key, size), timed_due(timed));
}

/* Moves the current row to its key's place among the kept ones. */
static bool keep_open(struct timed_monitors *timed, struct open_row *place, struct key key)
{
    if (!close_row(timed, place))
        return false;
    struct fusm_monitor_state *spare = place->monitors;
    place->monitors = timed->current.monitors;
    timed->current.monitors = spare;
    place->in_use = true;
    place->key.size = 0;
    text_append(&place->key, key.bytes, key.size);
    return true;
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
    const fusm_matcher *matcher = timed->guard->matcher;
    struct open_row *place = &timed->kept[key.hash % TIMED_OPEN_ROWS];
    bool kept = place->in_use && place->key.size == key.size &&
                memcmp(place->key.bytes, key.bytes, key.size) == 0;
    if (!kept && !timed_unpack(timed, timed_get(&timed->table, key)))
        return false;
    struct fusm_monitor_state *row = kept ? place->monitors : open_columns(timed);
    apply(timed, key, row, event);
    if (kept)
        return timed_set_due(&timed->table, key, fusm_row_due(matcher, row)) ||
               close_row(timed, place);
    bool again = place->last_hash == key.hash;
    place->last_hash = key.hash;
    return store_row(timed, key, row) && (!again || keep_open(timed, place, key));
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
