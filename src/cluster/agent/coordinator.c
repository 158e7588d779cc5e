/* Which orders each phase gives. */
#include "cluster/agent/coordinator.h"

#include <assert.h>

enum {
    KEYS_PER_SHOW = 4096,
    MOST_SHOWING = 4,
    MOST_LOADING = 16,
    MOST_RETRIES = 100,
    PINGS_PER_TIMEOUT = 4,
    EPOCH_BITS = 32, /* for each agent of a run */
};

void coordinator_init(struct coordinator *coordinator, struct run *run, size_t partition)
{
    *coordinator = (struct coordinator){.run = run,
                                        .partition = partition,
                                        .members = NEW(struct member, run->job->role_count),
                                        .blank = NEW(bool, run->job->role_count),
                                        .must_rewind = true,
                                        .audit_due = run->options->audit_ms};
    audit_init(&coordinator->audit, run->job);
    if (run->job->timed)
        column_audit_init(&coordinator->columns, &coordinator->audit, run->diag);
}

/* The workers ignore the last agent's epochs from the first rewind on. Their floors may differ. */
void coordinator_take_over(struct coordinator *coordinator, uint64_t keys)
{
    const struct run *run = coordinator->run;
    coordinator->started = true;
    coordinator->epoch = run->transport->takeovers << EPOCH_BITS;
    coordinator->settled = coordinator->confirmed = coordinator->sent = run->window.first;
    coordinator->keys = keys;
    coordinator->columns.floor = clock_floor(&run->window.passed.clock);
    if (run->job->timed)
        column_audit_begin_rows(&coordinator->columns, false, &coordinator->settled_rows);
}

void coordinator_drop_oldest_order(struct coordinator *coordinator)
{
    assert(coordinator->orders.count > 0);
    struct open_order *oldest = coordinator->orders.items;
    for (size_t role = 0; role < coordinator->run->job->role_count; role++) {
        text_free(&oldest->answers[role]);
        coordinator->members[role].answered -= coordinator->members[role].answered > 0;
    }
    free(oldest->answers);
    coordinator->showing -= oldest->kind == ORDER_SHOW;
    memmove(oldest, oldest + 1, --coordinator->orders.count * sizeof *oldest);
}

void coordinator_free(struct coordinator *coordinator)
{
    while (coordinator->orders.count > 0)
        coordinator_drop_oldest_order(coordinator);
    vec_free(&coordinator->orders);
    free(coordinator->members);
    free(coordinator->blank);
    audit_free(&coordinator->audit);
    column_audit_free(&coordinator->columns);
    text_free(&coordinator->settled_rows);
    reports_free(&coordinator->last_reports);
    text_free(&coordinator->body);
    text_free(&coordinator->message);
}

bool coordinator_give_up(struct coordinator *coordinator, const char *format, ...)
{
    struct text why = {0};
    va_list arguments;
    va_start(arguments, format);
    text_vprintf(&why, format, arguments);
    va_end(arguments);
    coordinator->run->defeated = true;
    journal_make_way(&coordinator->run->journal);
    diag_error(coordinator->run->diag,
               "more faults than can be corrected: %s, and the backups cover %u; the rows printed "
               "are right, but the rest are missing",
               why.bytes, coordinator->run->job->faults);
    text_free(&why);
    return false;
}

/* A worker that owes an answer already has been quiet for longer, however many orders follow. */
static void start_waiting(struct coordinator *coordinator)
{
    for (struct member *member = coordinator->members;
         member < coordinator->members + coordinator->run->job->role_count; member++)
        if (member->answered == coordinator->orders.count)
            member->quiet_since = coordinator->run->clock;
}

static bool send_order(struct coordinator *coordinator, enum message_kind kind, size_t role,
                       struct cursor body)
{
    struct run *run = coordinator->run;
    size_t roles = run->job->role_count;
    message_encode(&(struct message){.kind = kind,
                                     .run = run->job->terms.run,
                                     .partition = coordinator->partition,
                                     .role = role,
                                     .epoch = coordinator->epoch,
                                     .serial = coordinator->serial++,
                                     .settled = kind == ORDER_REWIND
                                                    ? coordinator->settled
                                                    : MIN(coordinator->settled, run->kept),
                                     .body = body},
                   &coordinator->message);
    assert(coordinator->message.size <= WIRE_MAX_MESSAGE);
    struct open_order order = {.kind = kind, .answers = NEW(struct text, roles), .missing = roles};
    vec_push(&coordinator->orders, order);
    coordinator->ordered_at = run->clock;
    return run->transport->send(run->transport, coordinator->partition, &coordinator->message);
}

bool coordinator_order(struct coordinator *coordinator, enum message_kind kind, size_t role,
                       struct cursor body)
{
    start_waiting(coordinator);
    return send_order(coordinator, kind, role, body);
}

bool coordinator_order_long(struct coordinator *coordinator, enum message_kind kind,
                            const struct text *body)
{
    struct text piece = {0};
    bool sent = true;
    for (size_t at = 0; sent && at < body->size; at += WIRE_PIECE_SIZE) {
        bool more = body->size - at > WIRE_PIECE_SIZE;
        piece.size = 0;
        wire_put_number(&piece, more ? PIECE_MORE : PIECE_LAST);
        text_append(&piece, body->bytes + at, MIN(body->size - at, WIRE_PIECE_SIZE));
        sent = coordinator_order(coordinator, more ? ORDER_RESTORE : kind, 0, cursor_of(&piece));
    }
    text_free(&piece);
    return sent;
}

bool coordinator_restore(struct coordinator *coordinator, size_t role, const struct text *entries)
{
    const struct job *job = coordinator->run->job;
    if (job->timed)
        return coordinator_order_long(coordinator, ORDER_RESTORE, entries);
    for (struct cursor rest = cursor_of(entries); rest.left > 0;) {
        struct cursor piece = rest;
        struct entry entry;
        while (piece.left - rest.left < WIRE_PIECE_SIZE &&
               cursor_entry(&rest, job->roles[role].layout.size, &entry))
            continue;
        piece.left -= rest.left;
        if (!coordinator_order(coordinator, ORDER_RESTORE, role, piece))
            return false;
    }
    return true;
}

bool coordinator_inject(struct coordinator *coordinator, const struct injection *injection)
{
    journal_injected(&coordinator->run->journal, injection->role_id, fault_names[injection->kind],
                     injection->position);
    coordinator->body.size = 0;
    wire_put_number(&coordinator->body, injection->kind);
    return coordinator_order(coordinator, ORDER_FAULT, injection->role_id.role,
                             cursor_of(&coordinator->body));
}

static bool rewind_workers(struct coordinator *coordinator)
{
    if (coordinator->retries > MOST_RETRIES)
        return coordinator_give_up(coordinator, "%d came with no progress between them",
                                   MOST_RETRIES);
    start_waiting(coordinator);
    while (coordinator->orders.count > 0)
        coordinator_drop_oldest_order(coordinator);
    coordinator->epoch++;
    coordinator->serial = 0;
    coordinator->sent = coordinator->settled;
    coordinator->phase = PHASE_REWINDING;
    coordinator->must_rewind = false;
    coordinator->body.size = 0;
    for (size_t role = 0; role < coordinator->run->job->role_count; role++) {
        coordinator->members[role].replies = 0;
        wire_put_number(&coordinator->body, coordinator->blank[role]);
    }
    return send_order(coordinator, ORDER_REWIND, 0, cursor_of(&coordinator->body)) &&
           coordinator_order_long(coordinator, ORDER_RESTORE, &coordinator->settled_rows);
}

/* Asks for the next shards, as many as hold a few thousand keys. */
static bool ask_to_show(struct coordinator *coordinator)
{
    size_t count = MAX(JOB_SHARDS * KEYS_PER_SHOW / MAX(coordinator->keys, 1), 1);
    count = MIN(count, JOB_SHARDS - coordinator->shown);
    coordinator->body.size = 0;
    wire_put_number(&coordinator->body, coordinator->shown);
    wire_put_number(&coordinator->body, count);
    coordinator->shown += count;
    coordinator->showing++;
    coordinator->audit_due =
        coordinator->run->clock + coordinator->run->options->audit_ms * count / JOB_SHARDS;
    return coordinator_order(coordinator, ORDER_SHOW, 0, cursor_of(&coordinator->body));
}

/* It keeps pace with the batches that are under way. */
static bool show_all(struct coordinator *coordinator)
{
    size_t most = MOST_SHOWING + (coordinator->sent - coordinator->settled) / 2;
    while (coordinator->shown < JOB_SHARDS && coordinator->showing < most)
        if (!ask_to_show(coordinator))
            return false;
    return true;
}

static bool load_more(struct coordinator *coordinator)
{
    struct run *run = coordinator->run;
    struct text *bodies = NEW(struct text, run->job->role_count);
    bool sent = true;
    coordinator->keys = snapshot_keys(&run->snapshot) / run->job->terms.partitions;
    while (sent && !coordinator->walk.done && coordinator->orders.count < MOST_LOADING) {
        if (run->job->timed)
            snapshot_list_columns(&run->snapshot, coordinator->partition, &coordinator->walk,
                                  &coordinator->columns, bodies);
        else
            snapshot_list(&run->snapshot, coordinator->partition, &coordinator->walk, bodies);
        for (size_t role = 0; role < run->job->role_count; role++) {
            sent = sent && coordinator_restore(coordinator, role, &bodies[role]);
            text_free(&bodies[role]);
        }
    }
    free(bodies);
    return sent;
}

static bool has_shown_all(const struct coordinator *coordinator)
{
    return coordinator->shown == JOB_SHARDS && coordinator->orders.count == 0;
}

static void begin_phase(struct coordinator *coordinator, enum phase phase)
{
    coordinator->phase = phase;
    coordinator->shown = 0;
    coordinator->walk = (struct snapshot_walk){0};
    reports_clear(&coordinator->last_reports);
}

static void resume(struct coordinator *coordinator)
{
    struct run *run = coordinator->run;
    for (size_t role = 0; role < run->job->role_count; role++) {
        struct member *member = &coordinator->members[role];
        if (member->recovering)
            journal_recovered(&run->journal, (struct role_id){coordinator->partition, role},
                              &member->who, job_now_ms() - member->failed_ms);
        if (coordinator->blank[role])
            member->whole_from = coordinator->settled;
        member->recovering = coordinator->blank[role] = false;
    }
    coordinator->must_repair = false;
    coordinator->started = true;
    begin_phase(coordinator, PHASE_RUNNING);
}

static void move_on(struct coordinator *coordinator)
{
    const struct window *window = &coordinator->run->window;
    if (coordinator->phase == PHASE_REWINDING && coordinator->orders.count == 0) {
        if (coordinator->must_repair)
            begin_phase(coordinator, PHASE_REPAIRING);
        else if (!coordinator->started && coordinator->run->loads)
            begin_phase(coordinator, PHASE_LOADING);
        else
            resume(coordinator);
    }
    if (coordinator->phase == PHASE_LOADING && coordinator->walk.done &&
        coordinator->orders.count == 0)
        resume(coordinator);
    if (coordinator->phase == PHASE_REPAIRING && has_shown_all(coordinator))
        resume(coordinator);
    if (coordinator->phase == PHASE_RUNNING && window_is_complete(window) &&
        coordinator->settled == window->next && coordinator->orders.count == 0)
        begin_phase(coordinator, PHASE_FINISHING);
    if (coordinator->phase == PHASE_FINISHING && coordinator->run->options->service.state_path)
        coordinator->run->collects = true;
    if (coordinator->phase == PHASE_FINISHING && has_shown_all(coordinator))
        coordinator->phase = PHASE_DONE;
}

static bool send_batch(struct coordinator *coordinator)
{
    const struct batch *batch = window_batch(&coordinator->run->window, coordinator->sent++);
    if (!coordinator->run->job->timed)
        return coordinator_order(coordinator, ORDER_BATCH, 0,
                                 cursor_of(&batch->shares[coordinator->partition].order));
    column_audit_fetch(&coordinator->columns, coordinator_events(coordinator, batch),
                       &coordinator->body);
    return coordinator_order_long(coordinator, ORDER_BATCH, &coordinator->body);
}

static bool show_what_is_due(struct coordinator *coordinator)
{
    const struct run *run = coordinator->run;
    coordinator->must_show &= coordinator->shown < JOB_SHARDS || coordinator->showing > 0;
    if (coordinator->must_show)
        return show_all(coordinator);
    if (coordinator->showing > 0 || run->clock < coordinator->audit_due ||
        window_is_complete(&run->window))
        return true;
    coordinator->shown %= JOB_SHARDS;
    return ask_to_show(coordinator);
}

/* The workers of timed monitors have a batch's rows only once it is settled. */
static bool may_order(const struct coordinator *coordinator)
{
    return !coordinator->run->job->timed || coordinator->sent == coordinator->settled;
}

static bool keep_running(struct coordinator *coordinator)
{
    struct run *run = coordinator->run;
    if (coordinator->orders.count == 0)
        coordinator->confirmed = coordinator->settled;
    if (may_order(coordinator) && !show_what_is_due(coordinator))
        return false;
    while (coordinator->sent < run->window.next && may_order(coordinator))
        if (!send_batch(coordinator))
            return false;
    /* Only a worker that owes an answer can be found stalled. */
    bool idle =
        coordinator->orders.count == 0 &&
        run->clock - coordinator->ordered_at >= run->job->terms.timeout_ms / PINGS_PER_TIMEOUT;
    return !idle || coordinator_order(coordinator, ORDER_PING, 0, (struct cursor){0});
}

bool coordinator_direct(struct coordinator *coordinator)
{
    if (coordinator->phase == PHASE_DONE)
        return true;
    if (coordinator->must_rewind)
        return rewind_workers(coordinator);
    move_on(coordinator);
    if (coordinator->phase == PHASE_LOADING)
        return load_more(coordinator);
    if (coordinator->phase == PHASE_REPAIRING || coordinator->phase == PHASE_FINISHING)
        return show_all(coordinator);
    return coordinator->phase != PHASE_RUNNING || keep_running(coordinator);
}
