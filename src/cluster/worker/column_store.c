/* A row in the tables is a checksum and then the column. Only rows of settled batches are stored,
 * so only a standby ever has them undone. */
#include "cluster/worker/column_store.h"

#include "support/hash.h"

enum {
    AT_ONCE = 32, /* keys that are fetched from memory together */
};

typedef uint16_t checksum;

struct place {
    struct timed_table *shard;
    struct key key;
};

struct column_store *column_store_new(size_t role, size_t limit)
{
    struct column_store *store = NEW(struct column_store, 1);
    store->role = role;
    store->limit = limit;
    for (size_t i = 0; i < JOB_SHARDS; i++)
        store->shards[i] = timed_table_new(KEYS_MAX_LIMIT);
    return store;
}

void column_store_free(struct column_store *store)
{
    if (!store)
        return;
    for (size_t i = 0; i < JOB_SHARDS; i++)
        timed_table_free(&store->shards[i]);
    vec_each (undo, &store->undos)
        text_free(&undo->rows);
    vec_free(&store->undos);
    text_free(&store->order);
    text_free(&store->last_key);
    text_free(&store->row);
    free(store);
}

static struct place place_of(struct column_store *store, const char *key, size_t size)
{
    struct timed_table *shard = &store->shards[job_shard(hash_bytes(key, size))];
    return (struct place){shard, key_of(&shard->keys, key, size)};
}

/* A key of an order and, in an ORDER_RESTORE, what follows it. */
struct item {
    struct place place;
    uint64_t due;
    struct cursor columns;
};

/* Reads at most AT_ONCE, and starts to fetch their rows. Returns how many. */
static size_t take_items(struct column_store *store, struct cursor *order, bool with_rows,
                         struct item *items)
{
    size_t count = 0, size = 0;
    for (const char *key = NULL; count < AT_ONCE && cursor_key(order, &key, &size); count++) {
        struct item *item = &items[count];
        *item = (struct item){.place = place_of(store, key, size)};
        if (with_rows) {
            item->due = cursor_number(order);
            item->columns.at = cursor_string(order, &item->columns.left);
        }
    }
    for (size_t i = 0; i < count; i++)
        key_prefetch(&items[i].place.shard->keys, items[i].place.key);
    for (size_t i = 0; i < count; i++)
        timed_prefetch(items[i].place.shard, items[i].place.key);
    return order->bad ? 0 : count;
}

static checksum checksum_of(struct key key, struct timed_row row)
{
    return (checksum)XXH3_64bits_withSeed(row.bytes + sizeof(checksum), row.size - sizeof(checksum),
                                          due_code(row.due) << 32 ^ due_code(row.due) >> 32 ^
                                              key.hash);
}

/* ---- Showing ---- */

static void show_row(void *answer, struct key key, struct timed_row row)
{
    checksum stored = 0;
    if (row.size == 0)
        return;
    memcpy(&stored, row.bytes, sizeof stored);
    bool damaged = stored != checksum_of(key, row);
    wire_put_column(answer,
                    (struct column_entry){key.bytes, (char *)row.bytes + sizeof stored, key.size,
                                          damaged ? 0 : row.size - sizeof stored, damaged});
}

void column_store_show(struct column_store *store, size_t shard, struct text *answer)
{
    const struct timed_table *table = &store->shards[shard];
    struct timed_row row;
    timed_prefetch_all(table);
    for (struct key_entry entry = {0}; timed_next(table, &entry, &row);)
        show_row(answer, key_of(&table->keys, entry.key, entry.key_size), row);
}

/* A copy of the key's row, or of a row of zeros, with a bit of its column changed. */
static struct timed_row falsify(struct column_store *store, struct place place)
{
    static const uint8_t zeros[sizeof(checksum) + sizeof(fusm_state)];
    struct timed_row row = timed_get(place.shard, place.key);
    if (row.size == 0)
        row = (struct timed_row){{FUSM_NEVER, false}, (uint8_t *)zeros, sizeof zeros};
    store->row.size = 0;
    text_append(&store->row, row.bytes, row.size);
    row.bytes = (uint8_t *)store->row.bytes;
    row.bytes[sizeof(checksum)] ^= 1;
    return row;
}

static void set_checksum(struct key key, struct timed_row row)
{
    memcpy(row.bytes, &(checksum){checksum_of(key, row)}, sizeof(checksum));
}

static struct timed_row row_to_show(struct column_store *store, struct place place)
{
    if (!store->lies)
        return timed_get(place.shard, place.key);
    struct timed_row row = falsify(store, place);
    set_checksum(place.key, row);
    store->lies = false;
    return row;
}

static bool fetch(struct column_store *store, struct cursor *order, struct text *answer)
{
    uint64_t time = cursor_number(order);
    wire_put_number(answer, store->count);
    for (size_t i = 0; i < JOB_SHARDS; i++)
        timed_each_idle(&store->shards[i], time, show_row, answer);
    struct item items[AT_ONCE];
    for (size_t count; (count = take_items(store, order, false, items)) > 0;)
        for (size_t i = 0; i < count; i++)
            show_row(answer, items[i].place.key, row_to_show(store, items[i].place));
    return !order->bad;
}

/* ---- Storing ---- */

static bool try_to_set(struct column_store *store, struct place place, struct timed_row row)
{
    size_t others = store->count - place.shard->keys.count;
    place.shard->keys.limit = store->limit - others;
    bool stored = timed_set(place.shard, place.key, row, &(struct diag){0});
    store->count = others + place.shard->keys.count;
    return stored;
}

static void set_row(struct column_store *store, struct place place, struct timed_row row)
{
    if (store->full || try_to_set(store, place, row))
        return;
    store->count = 0;
    for (size_t i = 0; i < JOB_SHARDS; i++) {
        timed_sweep(&store->shards[i]);
        store->count += store->shards[i].keys.count;
    }
    store->full = !try_to_set(store, place, row);
}

static bool store_row(struct column_store *store, struct item *item, bool all_columns)
{
    struct timed_row row = {.due = due_of_code(item->due)};
    struct cursor words = all_columns ? column_of_role(&item->columns, store->role) : item->columns;
    if (item->columns.bad || words.left % sizeof(fusm_state) != 0)
        return false;
    if (words.at && words.left > 0) {
        store->row.size = 0;
        row.size = sizeof(checksum) + words.left;
        row.bytes = (uint8_t *)wire_extend(&store->row, row.size);
        memcpy(row.bytes + sizeof(checksum), words.at, words.left);
        set_checksum(item->place.key, row);
    }
    set_row(store, item->place, row);
    return true;
}

static void note_old_row(struct text *undo, struct place place)
{
    struct timed_row old = timed_get(place.shard, place.key);
    wire_put_string(undo, place.key.bytes, place.key.size);
    wire_put_number(undo, due_code(old.due));
    wire_put_string(undo, old.bytes, old.size);
}

/* Forgets the notes on batches before `settled`, and returns new ones if `batch` needs any. */
static struct text *begin_undo(struct column_store *store, uint64_t next_batch, uint64_t settled)
{
    size_t kept = 0;
    vec_each (undo, &store->undos)
        if (undo->batch < settled)
            text_free(&undo->rows);
        else
            store->undos.items[kept++] = *undo;
    store->undos.count = kept;
    if (next_batch <= settled)
        return NULL;
    vec_push(&store->undos, (struct column_undo){.batch = next_batch - 1});
    return &vec_last(&store->undos).rows;
}

void column_store_rewind(struct column_store *store, uint64_t batch)
{
    store->order.size = 0;
    while (store->undos.count > 0 && vec_last(&store->undos).batch >= batch) {
        struct text undo = vec_pop(&store->undos).rows;
        struct cursor rows = cursor_of(&undo);
        const char *key = NULL;
        for (size_t size = 0; cursor_key(&rows, &key, &size);) {
            struct timed_row row = {.due = due_of_code(cursor_number(&rows))};
            row.bytes = (uint8_t *)cursor_string(&rows, &row.size);
            set_row(store, place_of(store, key, size), row);
        }
        text_free(&undo);
    }
}

static bool store_rows(struct column_store *store, struct cursor *order, uint64_t settled)
{
    uint64_t to = cursor_number(order), floor = cursor_number(order);
    if (to != TO_ALL_ROLES && to != store->role + 1)
        return !order->bad;
    struct text *undo = begin_undo(store, cursor_number(order), settled);
    for (size_t i = 0; i < JOB_SHARDS; i++)
        store->shards[i].floor = MAX(store->shards[i].floor, floor);
    struct item items[AT_ONCE];
    for (size_t count; (count = take_items(store, order, true, items)) > 0;) {
        for (size_t i = 0; i < count; i++) {
            if (undo)
                note_old_row(undo, items[i].place);
            if (!store_row(store, &items[i], to == TO_ALL_ROLES))
                return false;
        }
        struct key last = items[count - 1].place.key;
        store->last_key.size = 0;
        text_append(&store->last_key, last.bytes, last.size);
    }
    return !order->bad;
}

void column_store_corrupt(struct column_store *store)
{
    if (store->last_key.size == 0)
        text_append(&store->last_key, "", 1);
    struct place place = place_of(store, store->last_key.bytes, store->last_key.size);
    set_row(store, place, falsify(store, place));
}

bool column_store_obey(struct column_store *store, struct message *piece, struct text *answer)
{
    struct cursor *body = &piece->body;
    uint64_t which = cursor_number(body);
    if (body->bad || which > PIECE_MORE)
        return false;
    text_append(&store->order, body->at, body->left);
    if (which == PIECE_MORE)
        return true;
    struct cursor order = cursor_of(&store->order);
    store->order.size = 0;
    return piece->kind == ORDER_BATCH ? fetch(store, &order, answer)
                                      : store_rows(store, &order, piece->settled);
}
