/* Collects the answers to each order, and acts on them once all are there. */
#include "cluster/crew.h"

#include <inttypes.h>

static const char malformed[] = "sent a malformed message";

bool crew_hear(struct crew *crew, const struct message *reply)
{
    struct run *run = crew->run;
    struct seat *seat = &crew->seats[reply->role];
    struct post post = {crew->partition, reply->role};
    /* The fence: a worker that was dismissed has no say, whatever it sends when it wakes. */
    if (reply->worker != seat->who.worker || reply->worker == 0 || crew->phase == PHASE_DONE)
        return true;
    seat->quiet_since = run->clock;
    if (!seat->up)
        journal_up(&run->journal, post, &seat->who);
    seat->up = true;
    if (reply->kind == REPLY_FULL) {
        journal_make_way(&run->journal);
        return diag_error(run->diag,
                          "more than %" PRIu64 " keys hold a state in %s; raise the limit with "
                          "--max-keys",
                          run->job->terms.max_keys, journal_label(&run->journal, post));
    }
    bool repeated = reply->kind != REPLY_MISSED && reply->serial < seat->replies;
    if (reply->epoch != crew->epoch || repeated)
        return true;
    if (reply->kind == REPLY_MISSED || reply->serial > seat->replies) {
        crew_set_back(crew);
    } else if (seat->answered == crew->orders.count) {
        seat->accused = malformed;
    } else {
        struct open_order *order = &crew->orders.items[seat->answered];
        text_append(&order->answers[reply->role], reply->body.at, reply->body.left);
        seat->replies++;
        seat->answered += reply->kind == REPLY_ANSWER;
        order->missing -= reply->kind == REPLY_ANSWER;
    }
    return true;
}

/* Returns whether the audit could name any. */
static bool name_liars(struct crew *crew)
{
    bool any = false;
    for (size_t role = 0; role < crew->run->job->role_count; role++) {
        struct seat *seat = &crew->seats[role];
        if (!crew->audit.liars[role])
            continue;
        if (!seat->mending)
            journal_wrong(&crew->run->journal, (struct post){crew->partition, role}, &seat->who);
        crew_start_mending(seat);
        crew->audit.liars[role] = false;
        any = true;
    }
    return any;
}

/* Returns whether the answers are sound. If not, a rewind will follow. */
static bool heed(struct crew *crew, enum verdict verdict)
{
    if (verdict == AUDIT_SOUND)
        return true;
    if (verdict == AUDIT_MALFORMED)
        crew->seats[crew->audit.culprit].accused = malformed;
    else if (!name_liars(crew))
        journal_wrong(&crew->run->journal, (struct post){crew->partition, ROLE_UNKNOWN}, NULL);
    crew->must_repair = true;
    crew_set_back(crew);
    return false;
}

/* ---- Batches ---- */

/* Whether all that is left is reports at places from `least` to before `end`. */
static bool holds_reports(struct cursor cursor, uint64_t least, uint64_t end)
{
    for (uint64_t place = 0; cursor.left > 0;) {
        uint64_t distance = cursor_number(&cursor);
        if (distance >= end - place || place + distance < least)
            return false;
        place += distance;
    }
    return !cursor.bad;
}

static enum verdict take_reports(struct crew *crew, struct batch *batch,
                                 const struct cursor *answers)
{
    const struct run *run = crew->run;
    struct share *share = &batch->shares[crew->partition];
    size_t primaries = fusm_primaries(run->job->matcher);
    uint64_t end = run->job->has_events ? share->events.count : batch->to - batch->from + 1;
    for (size_t role = 0; role < run->job->role_count; role++) {
        if (!holds_reports(answers[role], run->options->lines, role < primaries ? end : 0)) {
            crew->audit.culprit = role;
            return AUDIT_MALFORMED;
        }
        if (role >= primaries)
            continue;
        share->reports[role].size = 0;
        text_append(&share->reports[role], answers[role].at, answers[role].left);
    }
    return AUDIT_SOUND;
}

static size_t count_sure(const struct crew *crew)
{
    const struct cluster_options *options = crew->run->options;
    size_t sure = 0;
    while (sure < fusm_primaries(crew->run->job->matcher) &&
           !options->looks_ahead(options->context, sure, crew->audit.vectors.items[sure]))
        sure++;
    return sure;
}

static void judge_batch(struct crew *crew, const struct text *texts)
{
    const struct job *job = crew->run->job;
    struct batch *batch = window_batch(&crew->run->window, crew->settled);
    struct cursor *answers = NEW(struct cursor, job->role_count);
    uint64_t keys = 0;
    for (size_t role = 0; role < job->role_count; role++) {
        answers[role] = cursor_of(&texts[role]);
        uint64_t held = cursor_number(&answers[role]);
        keys = MAX(keys, held);
    }
    size_t steps = job->has_events ? batch->shares[crew->partition].events.count : 1;
    if (heed(crew, audit_trace(&crew->audit, answers, steps)) &&
        heed(crew, take_reports(crew, batch, answers))) {
        if (!crew->run->window.by_line)
            batch->sure = count_sure(crew);
        crew->keys = keys;
        crew->settled++;
        crew->setbacks = 0;
    }
    free(answers);
}

/* ---- Shown keys ---- */

static void finish_key(void *context, const char *key, size_t size, fusm_state *states)
{
    struct crew *crew = context;
    last_reports_add(&crew->last_reports, crew->run->job->matcher, key, size, states);
}

static void judge_shown(struct crew *crew, const struct text *answers)
{
    bool finishing = crew->phase == PHASE_FINISHING;
    heed(crew, audit_shown(&crew->audit, answers, finishing ? finish_key : NULL, crew));
}

/* Sends the entries in pieces that fit a message. */
static bool send_fixes(struct crew *crew, size_t role, const struct text *fixes)
{
    size_t row_size = crew->run->job->roles[role].row_size;
    for (struct cursor rest = cursor_of(fixes); rest.left > 0;) {
        struct cursor piece = rest;
        struct entry entry;
        while (piece.left - rest.left < WIRE_PIECE_SIZE && cursor_entry(&rest, row_size, &entry))
            continue;
        piece.left -= rest.left;
        if (!crew_order(crew, ORDER_RESTORE, role, piece))
            return false;
    }
    return true;
}

static bool repair(struct crew *crew, const struct text *answers)
{
    size_t roles = crew->run->job->role_count;
    struct text *fixes = NEW(struct text, roles);
    enum verdict verdict = audit_repair(&crew->audit, answers, crew->blank, fixes);
    bool going = verdict != AUDIT_FAULTY ||
                 crew_give_up(crew, "too many workers lost a state, or hold a wrong one, at once");
    if (going && heed(crew, verdict))
        name_liars(crew);
    for (size_t role = 0; role < roles; role++) {
        going = going && send_fixes(crew, role, &fixes[role]);
        text_free(&fixes[role]);
    }
    free(fixes);
    return going;
}

bool crew_judge(struct crew *crew)
{
    struct run *run = crew->run;
    while (!crew->must_rewind && crew->orders.count > 0 && crew->orders.items->missing == 0) {
        struct open_order order = *crew->orders.items;
        if (order.kind == ORDER_BATCH)
            judge_batch(crew, order.answers);
        else if (order.kind == ORDER_PING)
            crew->setbacks = 0;
        else if (order.kind == ORDER_SHOW && crew->phase != PHASE_REPAIRING)
            judge_shown(crew, order.answers);
        else if (order.kind == ORDER_SHOW && !repair(crew, order.answers))
            return false;
        crew_drop_oldest_order(crew);
        run->transport->drop(run->transport, crew->partition, crew->orders.count);
    }
    return true;
}
