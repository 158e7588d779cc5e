/* Collects the answers to each order, and acts on them once all are there. */
#include "cluster/agent/coordinator.h"

#include "cluster/protocol/batch_reports.h"

#include <assert.h>
#include <inttypes.h>

static const char malformed[] = "sent a malformed message";

bool coordinator_hear(struct coordinator *coordinator, const struct message *reply)
{
    struct run *run = coordinator->run;
    struct member *member = &coordinator->members[reply->role];
    struct role_id role_id = {coordinator->partition, reply->role};
    /* The fence: a worker that was dismissed has no say, whatever it sends when it wakes. */
    if (reply->worker != member->who.worker || reply->worker == 0 ||
        coordinator->phase == PHASE_DONE)
        return true;
    member->quiet_since = run->clock;
    if (!member->up)
        journal_up(&run->journal, role_id, &member->who);
    member->up = true;
    if (reply->kind == REPLY_FULL) {
        journal_make_way(&run->journal);
        return diag_error(run->diag,
                          "more than %" PRIu64 " keys hold a state in %s; raise the limit with "
                          "--max-keys",
                          run->job->terms.max_keys, journal_label(&run->journal, role_id));
    }
    bool repeated = reply->kind != REPLY_MISSED && reply->serial < member->replies;
    if (reply->epoch != coordinator->epoch || repeated)
        return true;
    if (reply->kind == REPLY_MISSED || reply->serial > member->replies) {
        coordinator_request_rewind(coordinator);
    } else if (member->answered == coordinator->orders.count) {
        member->accused = malformed;
    } else {
        struct open_order *order = &coordinator->orders.items[member->answered];
        text_append(&order->answers[reply->role], reply->body.at, reply->body.left);
        member->replies++;
        member->answered += reply->kind == REPLY_ANSWER;
        order->missing -= reply->kind == REPLY_ANSWER;
    }
    return true;
}

/* Returns whether the audit could name any. */
static bool name_liars(struct coordinator *coordinator)
{
    bool any = false;
    for (size_t role = 0; role < coordinator->run->job->role_count; role++) {
        struct member *member = &coordinator->members[role];
        if (!coordinator->audit.liars[role])
            continue;
        if (!member->recovering)
            journal_wrong(&coordinator->run->journal,
                          (struct role_id){coordinator->partition, role}, &member->who);
        member_start_recovery(member);
        coordinator->audit.liars[role] = false;
        any = true;
    }
    return any;
}

/* Returns whether the answers are sound. If not, a rewind will follow. */
static bool heed(struct coordinator *coordinator, enum verdict verdict)
{
    if (verdict == AUDIT_SOUND)
        return true;
    if (verdict == AUDIT_MALFORMED)
        coordinator->members[coordinator->audit.culprit].accused = malformed;
    else if (!name_liars(coordinator))
        journal_wrong(&coordinator->run->journal,
                      (struct role_id){coordinator->partition, ROLE_UNKNOWN}, NULL);
    coordinator->must_repair = true;
    coordinator_request_rewind(coordinator);
    return false;
}

/* ---- Batches ---- */

/* Whether all that is left is the role's own reports, at places from `least` to before `end`. */
static bool holds_reports(struct cursor cursor, const struct role *role, uint64_t least,
                          uint64_t end)
{
    for (struct batch_report report = {0}; batch_report_take(&cursor, role, &report);)
        if (report.place < least || report.place >= end || !role_reports_for(role, report.primary))
            return false;
    return !cursor.bad;
}

static enum verdict take_reports(struct coordinator *coordinator, struct batch *batch,
                                 const struct cursor *answers)
{
    const struct run *run = coordinator->run;
    struct share *share = &batch->shares[coordinator->partition];
    uint64_t end = run->job->has_events ? share->events.count : batch->to - batch->from + 1;
    for (size_t role = 0; role < run->job->role_count; role++) {
        if (!holds_reports(answers[role], &run->job->roles[role], run->options->lines, end)) {
            coordinator->audit.culprit = role;
            return AUDIT_MALFORMED;
        }
        share->reports[role].size = 0;
        text_append(&share->reports[role], answers[role].at, answers[role].left);
    }
    return AUDIT_SOUND;
}

static void collect_step(void *context, size_t step, fusm_state *states)
{
    const struct coordinator *coordinator = context;
    struct run *run = coordinator->run;
    struct event_range range =
        coordinator_events(coordinator, window_batch(&run->window, coordinator->settled));
    const struct line_event *event = run->job->has_events
                                         ? &range.events->list.items[range.chosen[step]]
                                         : &(struct line_event){.key = ""};
    snapshot_set(&run->snapshot, event->key, event->key_size, states);
}

static bool steps_are_sound(struct coordinator *coordinator, struct batch *batch,
                            struct cursor *answers)
{
    const struct job *job = coordinator->run->job;
    struct share *share = &batch->shares[coordinator->partition];
    if (job->timed) {
        reports_clear(&share->timed_reports);
        return heed(coordinator,
                    column_audit_step(&coordinator->columns, answers,
                                      coordinator_events(coordinator, batch), &share->timed_reports,
                                      &coordinator->settled_rows));
    }
    return heed(coordinator,
                audit_trace(&coordinator->audit, answers, job->has_events ? share->events.count : 1,
                            coordinator->run->collects ? collect_step : NULL, coordinator)) &&
           heed(coordinator, take_reports(coordinator, batch, answers));
}

static bool judge_batch(struct coordinator *coordinator, struct cursor *answers)
{
    assert(coordinator->settled < coordinator->sent);
    struct batch *batch = window_batch(&coordinator->run->window, coordinator->settled);
    const struct cluster_options *options = coordinator->run->options;
    uint64_t keys = 0;
    for (size_t role = 0; role < coordinator->run->job->role_count; role++) {
        uint64_t held = cursor_number(&answers[role]);
        keys = MAX(keys, held);
    }
    if (!steps_are_sound(coordinator, batch, answers))
        return true;
    if (!coordinator->run->window.by_line)
        batch->sure = options->count_sure(options->context, coordinator->audit.vectors.items);
    coordinator->keys = keys;
    coordinator->confirmed = ++coordinator->settled - coordinator->run->job->timed;
    coordinator->retries = 0;
    return coordinator_order_long(coordinator, ORDER_RESTORE, &coordinator->settled_rows);
}

/* ---- Shown keys ---- */

struct finishing {
    struct reports *reports;
    const char *key;
    size_t size;
};

static int add_last_report(void *user, size_t primary, uint64_t end)
{
    const struct finishing *finishing = user;
    (void)end;
    reports_add(finishing->reports, (struct report){0, FUSM_NEVER, finishing->key,
                                                    (uint32_t)finishing->size, (uint32_t)primary});
    return 0;
}

/* With a state file, the events' stream is ended in the snapshot, which may have an open line. */
static bool finishes(const struct coordinator *coordinator)
{
    return coordinator->phase == PHASE_FINISHING && !coordinator->run->window.keeps_open_line;
}

static void take_shown_key(void *context, const char *key, size_t size, fusm_state *states)
{
    struct coordinator *coordinator = context;
    struct run *run = coordinator->run;
    if (run->collects)
        snapshot_set(&run->snapshot, key, size, states);
    if (!finishes(coordinator))
        return;
    struct finishing finishing = {&coordinator->last_reports, key, size};
    fusm_status status = fusm_finish(run->job->matcher, states, 0, add_last_report, &finishing);
    assert(status == FUSM_OK);
}

static void judge_shown(struct coordinator *coordinator, struct cursor *answers)
{
    const struct run *run = coordinator->run;
    if (run->job->timed)
        heed(coordinator,
             column_audit_shown(&coordinator->columns, answers, clock_time(&run->window.clock),
                                finishes(coordinator) ? &coordinator->last_reports : NULL));
    else
        heed(coordinator, audit_shown(&coordinator->audit, answers, take_shown_key, coordinator));
}

static bool repair(struct coordinator *coordinator, struct cursor *answers)
{
    const struct job *job = coordinator->run->job;
    struct text *fixes = NEW(struct text, job->role_count);
    enum verdict verdict =
        job->timed ? column_audit_repair(&coordinator->columns, answers, coordinator->blank, fixes)
                   : audit_repair(&coordinator->audit, answers, coordinator->blank, fixes);
    bool going = verdict != AUDIT_FAULTY ||
                 coordinator_give_up(coordinator,
                                     "too many workers lost a state, or hold a wrong one, at once");
    if (going && heed(coordinator, verdict))
        name_liars(coordinator);
    for (size_t role = 0; role < job->role_count; role++) {
        going = going && coordinator_restore(coordinator, role, &fixes[role]);
        text_free(&fixes[role]);
    }
    free(fixes);
    return going;
}

static bool judge(struct coordinator *coordinator, struct open_order order)
{
    size_t roles = coordinator->run->job->role_count;
    struct cursor *answers = NEW(struct cursor, roles);
    for (size_t role = 0; role < roles; role++)
        answers[role] = cursor_of(&order.answers[role]);
    struct run *run = coordinator->run;
    coordinator->columns.batch = coordinator->settled;
    coordinator->columns.most_floor = run->kept_floor;
    coordinator->columns.copy = run->collects ? &run->snapshot.stream.timed.table : NULL;
    bool going = true;
    if (order.kind == ORDER_BATCH)
        going = judge_batch(coordinator, answers);
    else if (order.kind == ORDER_PING)
        coordinator->retries = 0;
    else if (order.kind == ORDER_SHOW && coordinator->phase != PHASE_REPAIRING)
        judge_shown(coordinator, answers);
    else if (order.kind == ORDER_SHOW)
        going = repair(coordinator, answers);
    free(answers);
    return going;
}

bool coordinator_judge(struct coordinator *coordinator)
{
    struct run *run = coordinator->run;
    while (!coordinator->must_rewind && coordinator->orders.count > 0 &&
           coordinator->orders.items->missing == 0) {
        if (!judge(coordinator, *coordinator->orders.items))
            return false;
        coordinator_drop_oldest_order(coordinator);
        run->transport->drop(run->transport, coordinator->partition, coordinator->orders.count);
    }
    return true;
}
