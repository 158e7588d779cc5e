/* A worker runs ahead of what the agent has settled, and notes the old value of each row that it
 * changes. Those notes take it back to the window's start when the agent rewinds, and to the
 * agent's last record when a standby takes over. */
#include "cluster/worker/worker.h"

#include "cluster/protocol/batch_reports.h"
#include "cluster/worker/column_store.h"
#include "cluster/worker/store.h"
#include "monitor/step.h"

#include <assert.h>
#include <signal.h>

enum {
    AHEAD = 16, /* events whose memory is being fetched */
};

struct worker {
    const struct job *job;
    const struct role *role;
    struct assignment assignment;
    worker_sender *send;
    void *context;

    uint64_t epoch, orders, replies; /* the counts are those of this epoch */
    uint64_t missed_in;              /* the last epoch in which it could not go on */
    struct store store;
    struct column_store *columns; /* serves instead, for timed monitors */
    struct stepper stepper;
    uint64_t position;      /* the number of the next batch */
    VEC(struct text) undos; /* for the batches just before it: entries that hold old values */

    bool full, cut_off;
    bool lies;            /* FAULT_LIE is due */
    struct text last_key; /* where FAULT_CORRUPT strikes */

    uint8_t *before, *after; /* values */
    struct batch_report last_report;
    struct text answer, trace, reports, message;
};

struct worker *worker_new(const struct job *job, struct assignment assignment, worker_sender *send,
                          void *context)
{
    assert(assignment.role < job->role_count && assignment.partition < job->terms.partitions);
    struct worker *worker = NEW(struct worker, 1);
    worker->job = job;
    worker->role = &job->roles[assignment.role];
    worker->assignment = assignment;
    worker->send = send;
    worker->context = context;
    store_init(&worker->store, worker->role->layout.size, job->terms.max_keys);
    if (job->timed)
        worker->columns = column_store_new(assignment.role, job->terms.max_keys);
    worker->stepper = (struct stepper){job->matcher, &worker->role->layout, NULL,
                                       NEW(fusm_state, fusm_machines(job->matcher))};
    worker->before = NEW(uint8_t, worker->store.value_size);
    worker->after = NEW(uint8_t, worker->store.value_size);
    text_puts(&worker->last_key, "");
    return worker;
}

/* Keeps the newest `count`. */
static void keep_undos(struct worker *worker, size_t count)
{
    if (count >= worker->undos.count)
        return;
    size_t dropped = worker->undos.count - count;
    for (size_t i = 0; i < dropped; i++)
        text_free(&worker->undos.items[i]);
    memmove(worker->undos.items, worker->undos.items + dropped, count * sizeof(struct text));
    worker->undos.count = count;
}

void worker_free(struct worker *worker)
{
    if (!worker)
        return;
    keep_undos(worker, 0);
    vec_free(&worker->undos);
    store_free(&worker->store);
    column_store_free(worker->columns);
    free(worker->stepper.states);
    free(worker->before);
    free(worker->after);
    text_free(&worker->last_key);
    text_free(&worker->answer);
    text_free(&worker->trace);
    text_free(&worker->reports);
    text_free(&worker->message);
    free(worker);
}

static void send_piece(struct worker *worker, enum message_kind kind, uint64_t epoch,
                       struct cursor body)
{
    message_encode(&(struct message){.kind = kind,
                                     .run = worker->job->terms.run,
                                     .partition = worker->assignment.partition,
                                     .role = worker->assignment.role,
                                     .worker = worker->assignment.worker,
                                     .epoch = epoch,
                                     .serial = worker->replies++,
                                     .body = body},
                   &worker->message);
    worker->cut_off = worker->cut_off ||
                      !worker->send(worker->context, worker->message.bytes, worker->message.size);
}

/* Sends `answer` and empties it. */
static void reply(struct worker *worker, enum message_kind kind, uint64_t epoch)
{
    struct cursor rest = cursor_of(&worker->answer);
    while (rest.left > WIRE_MAX_BODY)
        send_piece(
            worker, REPLY_PIECE, epoch,
            (struct cursor){.at = cursor_bytes(&rest, WIRE_PIECE_SIZE), .left = WIRE_PIECE_SIZE});
    send_piece(worker, kind, epoch, rest);
    worker->answer.size = 0;
}

static void write_value(struct worker *worker, struct key_place place, const uint8_t *value)
{
    worker->full |= !store_write(&worker->store, place, value);
}

/* Moves the row's first machine to another state or, if it has but one, out of range. */
static void falsify(const struct worker *worker, uint8_t *row)
{
    if (worker->role->layout.cells.count == 0)
        return;
    const struct cell *cell = worker->role->layout.cells.items;
    uint32_t states = fusm_state_count(worker->job->matcher, cell->machine);
    cell_set(cell, row, (cell_get(cell, row) + 1) % MAX(states, 2));
}

/* ---- Batches ---- */

static int note_report(void *user, size_t primary, uint64_t end)
{
    struct worker *worker = user;
    batch_report_put(&worker->reports, worker->role, &worker->last_report,
                     (struct batch_report){end, primary});
    return 0;
}

static int note_event_report(void *user, size_t primary, uint64_t end)
{
    struct worker *worker = user;
    (void)end;
    return note_report(worker, primary, worker->trace.size / worker->role->layout.size);
}

/* Feeds one key's machines, and adds their new row to the trace. */
static void step(struct worker *worker, struct key_place place, const void *data, size_t size)
{
    struct store *store = &worker->store;
    uint8_t *before = worker->before, *after = worker->after;
    store_read(store, place, before);
    if (!store_is_sound(store, place.key, before)) {
        memset(wire_extend(&worker->trace, store->row_size), UINT8_MAX, store->row_size);
        return;
    }
    fusm_on_match *on_match = worker->job->has_events ? note_event_report : note_report;
    row_step(&worker->stepper, before, after, data, size, on_match, worker);
    if (worker->lies)
        falsify(worker, after);
    worker->lies = false;
    memcpy(wire_extend(&worker->trace, store->row_size), after, store->row_size);
    if (memcmp(before, after, store->row_size) == 0)
        return;
    wire_put_entry(&vec_last(&worker->undos), place.key.bytes, place.key.size, before,
                   store->value_size);
    store_set_checksum(store, place.key, after);
    write_value(worker, place, after);
}

/* `places` is a ring that holds those from `next` to before `made`. */
static void prefetch_halfway(const struct key_place *places, size_t next, size_t made)
{
    const struct key_place *soon = &places[(next + AHEAD / 2) % AHEAD];
    if (next + AHEAD / 2 < made)
        key_prefetch(soon->shard, soon->key);
}

static bool run_events(struct worker *worker, struct cursor *body)
{
    struct key_place places[AHEAD];
    uint8_t events[AHEAD];
    size_t made = 0, next = 0;
    for (;; next++) {
        for (struct entry entry; made < next + AHEAD && cursor_entry(body, 1, &entry); made++) {
            places[made % AHEAD] = store_place(&worker->store, entry.key, entry.key_size);
            events[made % AHEAD] = *entry.value;
        }
        if (next == made)
            break;
        prefetch_halfway(places, next, made);
        step(worker, places[next % AHEAD], &events[next % AHEAD], 1);
    }
    if (next > 0) {
        struct key last = places[(next - 1) % AHEAD].key;
        worker->last_key.size = 0;
        text_append(&worker->last_key, last.bytes, last.size);
    }
    return !body->bad;
}

static bool run_batch(struct worker *worker, struct cursor *body)
{
    if (cursor_number(body) != worker->position || body->bad)
        return false;
    worker->position++;
    vec_push(&worker->undos, (struct text){0});
    worker->trace.size = worker->reports.size = 0;
    worker->last_report = (struct batch_report){0};
    if (!worker->job->has_events)
        step(worker, store_place(&worker->store, "", 0), body->at, body->left);
    else if (!run_events(worker, body))
        return false;
    wire_put_number(&worker->answer, worker->store.count);
    text_append(&worker->answer, worker->trace.bytes, worker->trace.size);
    text_append(&worker->answer, worker->reports.bytes, worker->reports.size);
    return true;
}

/* ---- Audits and repairs ---- */

/* From the last to the first. A standby waits for this, so memory is fetched ahead. */
static void undo_changes(struct worker *worker, const struct entry *changes, size_t count)
{
    struct key_place places[AHEAD];
    for (size_t made = 0, next = 0; next < count; next++) {
        for (; made < MIN(next + AHEAD, count); made++) {
            const struct entry *change = &changes[count - 1 - made];
            places[made % AHEAD] = store_place(&worker->store, change->key, change->key_size);
        }
        prefetch_halfway(places, next, made);
        write_value(worker, places[next % AHEAD], changes[count - 1 - next].value);
    }
}

static void undo_last_batch(struct worker *worker)
{
    struct text undo = vec_pop(&worker->undos);
    struct cursor cursor = cursor_of(&undo);
    VEC(struct entry) changes = {0};
    for (struct entry entry; cursor_entry(&cursor, worker->store.value_size, &entry);)
        vec_push(&changes, entry);
    undo_changes(worker, changes.items, changes.count);
    vec_free(&changes);
    text_free(&undo);
    worker->position--;
}

static void rewind_columns(struct worker *worker, uint64_t position, bool blank)
{
    column_store_rewind(worker->columns, position);
    if (!blank)
        return;
    column_store_free(worker->columns);
    worker->columns = column_store_new(worker->assignment.role, worker->job->terms.max_keys);
}

static bool rewind_to(struct worker *worker, uint64_t position, const struct cursor *blanks)
{
    if (blanks->left != worker->job->role_count)
        return false;
    if (worker->columns) {
        rewind_columns(worker, position, blanks->at[worker->assignment.role]);
        return true;
    }
    if (blanks->at[worker->assignment.role]) {
        store_free(&worker->store);
        store_init(&worker->store, worker->role->layout.size, worker->job->terms.max_keys);
        keep_undos(worker, 0);
        worker->position = position;
    }
    while (worker->position > position && worker->undos.count > 0)
        undo_last_batch(worker);
    return worker->position == position;
}

static void show_shard(struct worker *worker, const struct key_table *shard)
{
    const struct store *store = &worker->store;
    const uint8_t *lost = memset(worker->after, UINT8_MAX, store->row_size);
    for (struct key_entry entry = {0}; key_next(shard, &entry);) {
        struct key key = key_of(shard, entry.key, entry.key_size);
        wire_put_entry(&worker->answer, key.bytes, key.size,
                       store_is_sound(store, key, entry.value) ? entry.value : lost,
                       store->row_size);
    }
}

static bool show(struct worker *worker, struct cursor *body)
{
    uint64_t first = cursor_number(body), count = cursor_number(body);
    if (body->bad || first > JOB_SHARDS || count > JOB_SHARDS - first)
        return false;
    for (size_t shard = first; shard < first + count; shard++)
        if (worker->columns)
            column_store_show(worker->columns, shard, &worker->answer);
        else
            show_shard(worker, &worker->store.shards[shard]);
    return true;
}

static bool restore(struct worker *worker, struct cursor *body)
{
    struct store *store = &worker->store;
    for (struct entry entry; cursor_entry(body, store->row_size, &entry);) {
        struct key_place place = store_place(store, entry.key, entry.key_size);
        memcpy(worker->after, entry.value, store->row_size);
        store_set_checksum(store, place.key, worker->after);
        write_value(worker, place, worker->after);
    }
    return !body->bad;
}

static bool suffer(struct worker *worker, struct cursor *body)
{
    uint64_t fault = cursor_number(body);
    if (body->bad || fault >= FAULT_KINDS)
        return false;
    if (fault == FAULT_CORRUPT && worker->columns) {
        column_store_corrupt(worker->columns);
    } else if (fault == FAULT_CORRUPT) {
        struct key_place place =
            store_place(&worker->store, worker->last_key.bytes, worker->last_key.size);
        store_read(&worker->store, place, worker->after);
        falsify(worker, worker->after);
        write_value(worker, place, worker->after);
    } else if (fault == FAULT_LIE) {
        *(worker->columns ? &worker->columns->lies : &worker->lies) = true;
    } else {
        raise(fault == FAULT_KILL ? SIGKILL : SIGSTOP);
    }
    return true;
}

/* ---- Orders ---- */

/* False if the order makes no sense. A rewind takes back whatever of a batch was run. */
static bool obey(struct worker *worker, struct message *order)
{
    bool addressed = order->role == worker->assignment.role;
    if (worker->columns && (order->kind == ORDER_BATCH || order->kind == ORDER_RESTORE))
        return column_store_obey(worker->columns, order, &worker->answer);
    switch (order->kind) {
    case ORDER_REWIND:
        return rewind_to(worker, order->settled, &order->body);
    case ORDER_BATCH:
        return run_batch(worker, &order->body);
    case ORDER_SHOW:
        return show(worker, &order->body);
    case ORDER_RESTORE:
        return !addressed || restore(worker, &order->body);
    case ORDER_FAULT:
        return !addressed || suffer(worker, &order->body);
    default:
        return true;
    }
}

static void take_order(struct worker *worker, struct message *order)
{
    if (order->epoch < worker->epoch || order->epoch <= worker->missed_in)
        return;
    if (order->kind == ORDER_REWIND && order->epoch > worker->epoch) {
        worker->epoch = order->epoch;
        worker->orders = worker->replies = 0;
    }
    if (order->epoch == worker->epoch && order->serial < worker->orders)
        return;
    if (order->epoch == worker->epoch && order->serial == worker->orders && obey(worker, order)) {
        worker->orders++;
        if (order->kind != ORDER_REWIND)
            keep_undos(worker, worker->position - MIN(order->settled, worker->position));
        worker->full |= worker->columns && worker->columns->full;
        reply(worker, worker->full ? REPLY_FULL : REPLY_ANSWER, order->epoch);
    } else {
        worker->missed_in = order->epoch;
        reply(worker, REPLY_MISSED, order->epoch);
    }
}

enum worker_result worker_take(struct worker *worker, const void *bytes, size_t size)
{
    struct message order;
    if (!message_decode(bytes, size, &order) || order.kind > ORDER_PING ||
        order.run != worker->job->terms.run || order.partition != worker->assignment.partition)
        return WORKER_REFUSED;
    take_order(worker, &order);
    return worker->cut_off ? WORKER_CUT_OFF : WORKER_OK;
}
