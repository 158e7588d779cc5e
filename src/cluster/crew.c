/* Which orders each phase gives. */
#include "cluster/crew.h"

enum {
    KEYS_PER_SHOW = 4096,
    MOST_SHOWING = 4,
    MOST_SETBACKS = 100,
    PINGS_PER_TIMEOUT = 4,
};

void crew_init(struct crew *crew, struct run *run, size_t partition)
{
    *crew = (struct crew){.run = run,
                          .partition = partition,
                          .seats = NEW(struct seat, run->job->role_count),
                          .blank = NEW(bool, run->job->role_count),
                          .audit_due = run->options->audit_ms};
    audit_init(&crew->audit, run->job);
}

void crew_drop_oldest_order(struct crew *crew)
{
    struct open_order *oldest = crew->orders.items;
    for (size_t role = 0; role < crew->run->job->role_count; role++) {
        text_free(&oldest->answers[role]);
        crew->seats[role].answered -= crew->seats[role].answered > 0;
    }
    free(oldest->answers);
    crew->showing -= oldest->kind == ORDER_SHOW;
    memmove(oldest, oldest + 1, --crew->orders.count * sizeof *oldest);
}

void crew_free(struct crew *crew)
{
    while (crew->orders.count > 0)
        crew_drop_oldest_order(crew);
    vec_free(&crew->orders);
    free(crew->seats);
    free(crew->blank);
    audit_free(&crew->audit);
    last_reports_free(&crew->last_reports);
    text_free(&crew->body);
    text_free(&crew->message);
}

bool crew_give_up(struct crew *crew, const char *format, ...)
{
    struct text why = {0};
    va_list arguments;
    va_start(arguments, format);
    text_vprintf(&why, format, arguments);
    va_end(arguments);
    crew->run->defeated = true;
    journal_make_way(&crew->run->journal);
    diag_error(crew->run->diag,
               "more faults than can be corrected: %s, and the backups cover %u; the rows printed "
               "are right, but the rest are missing",
               why.bytes, fusm_faults(crew->run->job->matcher));
    text_free(&why);
    return false;
}

/* A worker that owes an answer already has been quiet for longer, however many orders follow. */
static void start_waiting(struct crew *crew)
{
    for (struct seat *seat = crew->seats; seat < crew->seats + crew->run->job->role_count; seat++)
        if (seat->answered == crew->orders.count)
            seat->quiet_since = crew->run->clock;
}

static bool send_order(struct crew *crew, enum message_kind kind, size_t role, struct cursor body)
{
    struct run *run = crew->run;
    size_t roles = run->job->role_count;
    message_encode(&(struct message){.kind = kind,
                                     .run = run->job->terms.run,
                                     .partition = crew->partition,
                                     .role = role,
                                     .epoch = crew->epoch,
                                     .serial = crew->serial++,
                                     .settled = crew->settled,
                                     .body = body},
                   &crew->message);
    struct open_order order = {.kind = kind, .answers = NEW(struct text, roles), .missing = roles};
    vec_push(&crew->orders, order);
    crew->ordered_at = run->clock;
    return run->transport->send(run->transport, crew->partition, &crew->message);
}

bool crew_order(struct crew *crew, enum message_kind kind, size_t role, struct cursor body)
{
    start_waiting(crew);
    return send_order(crew, kind, role, body);
}

bool crew_inject(struct crew *crew, const struct injection *injection)
{
    journal_injected(&crew->run->journal, injection->post, fault_names[injection->kind],
                     injection->position);
    crew->body.size = 0;
    wire_put_number(&crew->body, injection->kind);
    return crew_order(crew, ORDER_FAULT, injection->post.role, cursor_of(&crew->body));
}

static bool rewind_workers(struct crew *crew)
{
    if (crew->setbacks > MOST_SETBACKS)
        return crew_give_up(crew, "%d came with no progress between them", MOST_SETBACKS);
    start_waiting(crew);
    while (crew->orders.count > 0)
        crew_drop_oldest_order(crew);
    crew->epoch++;
    crew->serial = 0;
    crew->sent = crew->settled;
    crew->phase = PHASE_REWINDING;
    crew->must_rewind = false;
    crew->body.size = 0;
    for (size_t role = 0; role < crew->run->job->role_count; role++) {
        crew->seats[role].replies = 0;
        wire_put_number(&crew->body, crew->blank[role]);
    }
    return send_order(crew, ORDER_REWIND, 0, cursor_of(&crew->body));
}

/* Asks for the next shards, as many as hold a few thousand keys. */
static bool ask_to_show(struct crew *crew)
{
    size_t count = MAX(JOB_SHARDS * KEYS_PER_SHOW / MAX(crew->keys, 1), 1);
    count = MIN(count, JOB_SHARDS - crew->shown);
    crew->body.size = 0;
    wire_put_number(&crew->body, crew->shown);
    wire_put_number(&crew->body, count);
    crew->shown += count;
    crew->showing++;
    crew->audit_due = crew->run->clock + crew->run->options->audit_ms * count / JOB_SHARDS;
    return crew_order(crew, ORDER_SHOW, 0, cursor_of(&crew->body));
}

static bool show_all(struct crew *crew)
{
    while (crew->shown < JOB_SHARDS && crew->showing < MOST_SHOWING)
        if (!ask_to_show(crew))
            return false;
    return true;
}

static bool has_shown_all(const struct crew *crew)
{
    return crew->shown == JOB_SHARDS && crew->orders.count == 0;
}

static void begin_phase(struct crew *crew, enum phase phase)
{
    crew->phase = phase;
    crew->shown = 0;
    last_reports_free(&crew->last_reports);
}

static void resume(struct crew *crew)
{
    struct run *run = crew->run;
    for (size_t role = 0; role < run->job->role_count; role++) {
        struct seat *seat = &crew->seats[role];
        if (seat->mending)
            journal_recovered(&run->journal, (struct post){crew->partition, role}, &seat->who,
                              job_now_ms() - seat->failed_ms);
        seat->mending = crew->blank[role] = false;
    }
    crew->must_repair = false;
    begin_phase(crew, PHASE_RUNNING);
}

static void move_on(struct crew *crew)
{
    const struct window *window = &crew->run->window;
    if (crew->phase == PHASE_REWINDING && crew->orders.count == 0) {
        crew->started = true;
        if (crew->must_repair)
            begin_phase(crew, PHASE_REPAIRING);
        else
            resume(crew);
    }
    if (crew->phase == PHASE_REPAIRING && has_shown_all(crew))
        resume(crew);
    if (crew->phase == PHASE_RUNNING && window_is_complete(window) &&
        crew->settled == window->next && crew->orders.count == 0)
        begin_phase(crew, PHASE_FINISHING);
    if (crew->phase == PHASE_FINISHING && has_shown_all(crew))
        crew->phase = PHASE_DONE;
}

static bool keep_running(struct crew *crew)
{
    struct run *run = crew->run;
    while (crew->sent < run->window.next) {
        const struct batch *batch = window_batch(&run->window, crew->sent++);
        if (!crew_order(crew, ORDER_BATCH, 0, cursor_of(&batch->shares[crew->partition].order)))
            return false;
    }
    if (crew->showing == 0 && run->clock >= crew->audit_due && !window_is_complete(&run->window)) {
        crew->shown %= JOB_SHARDS;
        return ask_to_show(crew);
    }
    /* Only a worker that owes an answer can be found stalled. */
    bool idle = crew->orders.count == 0 &&
                run->clock - crew->ordered_at >= run->job->terms.timeout_ms / PINGS_PER_TIMEOUT;
    return !idle || crew_order(crew, ORDER_PING, 0, (struct cursor){0});
}

bool crew_direct(struct crew *crew)
{
    if (crew->phase == PHASE_DONE)
        return true;
    if (crew->must_rewind || crew->epoch == 0)
        return rewind_workers(crew);
    move_on(crew);
    if (crew->phase == PHASE_REPAIRING || crew->phase == PHASE_FINISHING)
        return show_all(crew);
    return crew->phase != PHASE_RUNNING || keep_running(crew);
}
