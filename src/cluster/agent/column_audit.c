/* A key that a role does not show has a column of zeros there, and a damaged column counts as lost.
 */
#include "cluster/agent/column_audit.h"

void column_audit_init(struct column_audit *columns, struct audit *audit, struct diag *diag)
{
    *columns = (struct column_audit){.audit = audit,
                                     .guard = {.matcher = audit->job->matcher, .diag = diag}};
    timed_monitors_init(&columns->timed, &columns->guard, KEYS_MAX_LIMIT);
    columns->roles = NEW(uint32_t, columns->timed.columns.workers);
    columns->parts = NEW(struct cursor, columns->timed.columns.workers);
    for (uint32_t role = 0; role < audit->job->role_count; role++)
        vec_each (column, &audit->job->roles[role].columns)
            columns->roles[*column] = role;
}

void column_audit_free(struct column_audit *columns)
{
    timed_monitors_free(&columns->timed);
    map_free(&columns->keys);
    vec_free(&columns->entries);
    free(columns->roles);
    free(columns->parts);
    text_free(&columns->words);
    text_free(&columns->hand);
    text_free(&columns->hands);
}

/* ---- Rows ---- */

static bool is_key(const struct map *keys, uint32_t number, const char *key, size_t size)
{
    size_t known_size = 0;
    const void *known = number < map_count(keys) ? map_key(keys, number, &known_size) : NULL;
    return known && known_size == size && memcmp(known, key, size) == 0;
}

/* The key's entries, by column. The roles list their keys in much the same order. */
static struct column_entry *add_key(struct column_audit *columns, const char *key, size_t size)
{
    size_t count = columns->timed.columns.workers;
    bool added = false;
    if (!is_key(&columns->keys, ++columns->last_key, key, size))
        columns->last_key = map_add(&columns->keys, key, size, &added);
    for (size_t column = 0; added && column < count; column++)
        vec_push(&columns->entries, (struct column_entry){0});
    return columns->entries.items + columns->last_key * count;
}

static void forget_keys(struct column_audit *columns)
{
    map_free(&columns->keys);
    columns->entries.count = 0;
}

static bool fits(const struct column_audit *columns, size_t column, size_t size)
{
    return size % sizeof(fusm_state) == 0 &&
           size / sizeof(fusm_state) <= columns->timed.columns.places[column].words;
}

/* Splits what a role with several columns has shown. Any that makes no sense is damaged. */
static void split(struct column_audit *columns, const struct role *role, struct column_entry entry)
{
    struct column_entry *entries = add_key(columns, entry.key, entry.key_size);
    struct cursor hand = {.at = entry.words, .left = entry.size};
    vec_each (column, &role->columns) {
        size_t size = 0;
        const char *words = cursor_string(&hand, &size);
        bool sound = !entry.damaged && words && fits(columns, *column, size);
        entries[*column] =
            (struct column_entry){.words = words, .size = sound ? size : 0, .damaged = !sound};
    }
}

static enum verdict join(struct column_audit *columns, struct cursor *answers)
{
    const struct job *job = columns->audit->job;
    forget_keys(columns);
    for (size_t role = 0; role < job->role_count; role++) {
        size_t column = job->roles[role].columns.items[0];
        for (struct column_entry entry; cursor_column(&answers[role], &entry);) {
            if (job->terms.dealing.workers > 0)
                split(columns, &job->roles[role], entry);
            else if (fits(columns, column, entry.size))
                add_key(columns, entry.key, entry.key_size)[column] = entry;
            else
                cursor_fail(&answers[role]);
        }
        if (answers[role].bad) {
            columns->audit->culprit = role;
            return AUDIT_MALFORMED;
        }
    }
    return AUDIT_SOUND;
}

/* Puts a key's entries into the monitors' columns, and says whether they agree. `blank` may be
 * null.
 */
static bool assemble(struct column_audit *columns, uint32_t key, const bool *blank)
{
    struct columns *row = &columns->timed.columns;
    const struct column_entry *entries = columns->entries.items + key * row->workers;
    columns_read(row, 0, NULL, 0);
    for (size_t column = 0; column < row->workers; column++)
        column_set(row, column, entries[column].words, entries[column].size);
    bool lost = false;
    for (size_t column = 0; column < row->workers; column++)
        if (entries[column].damaged || (blank && blank[columns->roles[column]])) {
            column_lose(row, column);
            lost = true;
        }
    return !lost && fusm_columns_agree(row->matcher, row->states, row->stripes);
}

/* Whether a role has shown a column that is damaged or, if the assembled row is `right`, not that
 * row's. */
static bool is_wrong(const struct column_audit *columns, uint32_t key, size_t role, bool right)
{
    const struct columns *row = &columns->timed.columns;
    vec_each (column, &columns->audit->job->roles[role].columns) {
        const struct column_entry *entry = &columns->entries.items[key * row->workers + *column];
        if (entry->damaged || (right && !column_is(row, *column, entry->words, entry->size)))
            return true;
    }
    return false;
}

static bool recover(struct column_audit *columns)
{
    struct columns *row = &columns->timed.columns;
    return fusm_columns_recover(row->matcher, row->states, row->stripes);
}

static bool is_sound(struct column_audit *columns, uint32_t key)
{
    if (assemble(columns, key, NULL))
        return true;
    bool repaired = recover(columns);
    for (size_t role = 0; role < columns->audit->job->role_count; role++)
        columns->audit->liars[role] |= is_wrong(columns, key, role, repaired);
    return false;
}

/* The sound row that is assembled. It is valid until the next call. */
static struct timed_row pack_row(struct column_audit *columns)
{
    struct columns *row = &columns->timed.columns;
    columns->words.size = 0;
    columns_write(row, row->workers, &columns->words);
    return (struct timed_row){timed_due(&columns->timed), (uint8_t *)columns->words.bytes,
                              columns->words.size};
}

static void copy_row(struct column_audit *columns, const char *key, size_t size,
                     struct timed_row row)
{
    timed_set(columns->copy, key_of(&columns->copy->keys, key, size), row, columns->guard.diag);
}

static void begin_rows(const struct column_audit *columns, size_t to, bool stepped,
                       struct text *order)
{
    order->size = 0;
    wire_put_number(order, to);
    wire_put_number(order, columns->floor);
    wire_put_number(order, stepped ? columns->batch + 1 : 0);
}

void column_audit_begin_rows(const struct column_audit *columns, bool stepped, struct text *order)
{
    begin_rows(columns, TO_ALL_ROLES, stepped, order);
}

/* The short form of a row in which each role's columns are one. It is valid until the next call. */
static struct timed_row deal_row(struct column_audit *columns, struct timed_row row)
{
    const struct job *job = columns->audit->job;
    if (job->terms.dealing.workers == 0 || row.size == 0)
        return row;
    struct cursor all = {.at = (const char *)row.bytes, .left = row.size};
    struct text *hand = &columns->hand;
    for (struct cursor *part = columns->parts;
         part < columns->parts + columns->timed.columns.workers; part++)
        part->at = cursor_string(&all, &part->left);
    columns->hands.size = 0;
    for (const struct role *role = job->roles; role < job->roles + job->role_count; role++) {
        hand->size = 0;
        vec_each (column, &role->columns)
            wire_put_string(hand, columns->parts[*column].at, columns->parts[*column].left);
        if (hand->size == role->columns.count)
            hand->size = 0;
        text_put_integer(hand, 0, -hand->size % sizeof(fusm_state), false);
        wire_put_string(&columns->hands, hand->bytes, hand->size);
    }
    return (struct timed_row){row.due, (uint8_t *)columns->hands.bytes, columns->hands.size};
}

void column_audit_put_row(struct column_audit *columns, struct text *order, const char *key,
                          size_t size, struct timed_row row)
{
    row = deal_row(columns, row);
    wire_put_string(order, key, size);
    wire_put_number(order, due_code(row.due));
    wire_put_string(order, row.bytes, row.size);
}

/* ---- Batches ---- */

/* Adds the events' keys to those at hand, and returns the latest time of a tick. */
static uint64_t add_keys(struct column_audit *columns, struct event_range range)
{
    uint64_t time = 0;
    for (size_t i = 0; i < range.count; i++) {
        const struct line_event *event = &range.events->list.items[range.chosen[i]];
        if (event->tick)
            time = MAX(time, range.events->facts.items[range.chosen[i]].time);
        else
            add_key(columns, event->key, event->key_size);
    }
    return time;
}

void column_audit_fetch(struct column_audit *columns, struct event_range range, struct text *order)
{
    forget_keys(columns);
    order->size = 0;
    wire_put_number(order, add_keys(columns, range));
    for (uint32_t i = 0; i < map_count(&columns->keys); i++) {
        size_t size = 0;
        const char *key = map_key(&columns->keys, i, &size);
        wire_put_string(order, key, size);
    }
}

static void list_rows(struct column_audit *columns, struct text *order)
{
    const struct timed_table *table = &columns->timed.table;
    columns->floor = MAX(columns->floor, MIN(table->floor, columns->most_floor));
    column_audit_begin_rows(columns, true, order);
    for (uint32_t i = 0; i < map_count(&columns->keys); i++) {
        size_t size = 0;
        const char *key = map_key(&columns->keys, i, &size);
        struct timed_row row = timed_get(table, key_of(&table->keys, key, size));
        column_audit_put_row(columns, order, key, size, row);
        if (columns->copy)
            copy_row(columns, key, size, row);
    }
}

enum verdict column_audit_step(struct column_audit *columns, struct cursor *answers,
                               struct event_range range, struct reports *reports,
                               struct text *order)
{
    struct timed_monitors *timed = &columns->timed;
    enum verdict verdict = join(columns, answers);
    for (uint32_t i = 0; verdict == AUDIT_SOUND && i < map_count(&columns->keys); i++) {
        size_t size = 0;
        const char *key = map_key(&columns->keys, i, &size);
        if (!is_sound(columns, i) || !timed_adopt(timed, key, size))
            verdict = AUDIT_FAULTY;
    }
    if (verdict == AUDIT_SOUND &&
        !(step_timed_events(timed, range, reports) && timed_close_rows(timed)))
        verdict = AUDIT_FAULTY;
    if (verdict == AUDIT_SOUND) {
        add_keys(columns, range);
        list_rows(columns, order);
    }
    timed_monitors_clear(timed);
    return verdict;
}

/* ---- Shown keys ---- */

enum verdict column_audit_shown(struct column_audit *columns, struct cursor *answers, uint64_t time,
                                struct reports *reports)
{
    enum verdict verdict = join(columns, answers);
    columns->timed.reports = reports;
    columns->timed.cause = 0;
    for (uint32_t i = 0; verdict == AUDIT_SOUND && i < map_count(&columns->keys); i++) {
        size_t size = 0;
        const char *key = map_key(&columns->keys, i, &size);
        if (!is_sound(columns, i))
            verdict = AUDIT_FAULTY;
        else if (columns->copy)
            copy_row(columns, key, size, pack_row(columns));
        else if (reports)
            timed_finish(&columns->timed, key, size, time);
    }
    return verdict;
}

/* Adds a role's part of a dealt row to the order that is for it alone. */
static void put_fix(const struct column_audit *columns, size_t role, struct key key,
                    struct timed_row row, struct text *order)
{
    struct cursor parts = {.at = (const char *)row.bytes, .left = row.size};
    struct cursor own = column_of_role(&parts, role);
    if (order->size == 0)
        begin_rows(columns, role + 1, false, order);
    wire_put_string(order, key.bytes, key.size);
    wire_put_number(order, due_code(row.due));
    wire_put_string(order, own.at, own.left);
}

/* The key's row is assembled, and repaired. */
static void list_fixes(struct column_audit *columns, uint32_t number, const bool *blank,
                       struct text *orders)
{
    const struct job *job = columns->audit->job;
    struct timed_row row = {0};
    struct key key = {0};
    key.bytes = map_key(&columns->keys, number, &key.size);
    for (size_t role = 0; role < job->role_count; role++) {
        if (!is_wrong(columns, number, role, true))
            continue;
        if (row.size == 0)
            row = deal_row(columns, pack_row(columns));
        columns->audit->liars[role] |= !blank[role];
        put_fix(columns, role, key, row, &orders[role]);
    }
}

enum verdict column_audit_repair(struct column_audit *columns, struct cursor *answers,
                                 const bool *blank, struct text *orders)
{
    if (join(columns, answers) != AUDIT_SOUND)
        return AUDIT_MALFORMED;
    for (uint32_t i = 0; i < map_count(&columns->keys); i++) {
        if (assemble(columns, i, blank))
            continue;
        if (!recover(columns))
            return AUDIT_FAULTY;
        list_fixes(columns, i, blank, orders);
    }
    return AUDIT_SOUND;
}
