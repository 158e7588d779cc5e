/* Finds the workers that have failed, and replaces them. */
#include "cluster/agent/coordinator.h"

enum {
    /* A silent worker may only be slow. If its loss would end the run, it gets so many more
     * time-outs. */
    REPRIEVE = 2,
    QUIET_WAIT_MS = 1000, /* for workers, before the user is told */
};

struct member *coordinator_find_member(struct coordinator *coordinator, uint64_t worker)
{
    for (size_t role = 0; role < coordinator->run->job->role_count; role++)
        if (coordinator->members[role].who.worker == worker)
            return &coordinator->members[role];
    return NULL;
}

void member_start_recovery(struct member *member)
{
    if (!member->recovering)
        member->failed_ms = job_now_ms();
    member->recovering = true;
}

void coordinator_adopt(struct coordinator *coordinator, size_t role, const struct identity *who)
{
    struct transport *transport = coordinator->run->transport;
    if (who->worker != 0) {
        coordinator->members[role].who = *who;
        transport->adopt(transport, coordinator->partition, role, who);
        return;
    }
    member_start_recovery(&coordinator->members[role]);
    coordinator->blank[role] = coordinator->must_repair = true;
}

static size_t count_blank(const struct coordinator *coordinator)
{
    size_t count = 0;
    for (size_t role = 0; role < coordinator->run->job->role_count; role++)
        count += coordinator->blank[role];
    return count;
}

/* Null unless the worker's time has been up for `extra_ms`. */
static const char *overdue(const struct coordinator *coordinator, const struct member *member,
                           uint64_t extra_ms)
{
    const struct run *run = coordinator->run;
    if (member->lapsed && run->clock - member->lapsed_since >= extra_ms)
        return "let its lease run out";
    bool silent = member->answered < coordinator->orders.count &&
                  run->clock - member->quiet_since > run->transport->patience_ms + extra_ms;
    return silent ? "timed out" : NULL;
}

static const char *find_fault(const struct coordinator *coordinator, size_t role)
{
    const struct job *job = coordinator->run->job;
    const struct member *member = &coordinator->members[role];
    if (member->who.worker == 0 || member->accused)
        return member->accused;
    if (!overdue(coordinator, member, 0))
        return NULL;
    bool fatal = coordinator->started && !coordinator->blank[role] &&
                 count_blank(coordinator) >= job->faults;
    return overdue(coordinator, member, fatal ? REPRIEVE * job->terms.timeout_ms : 0);
}

static bool dismiss(struct coordinator *coordinator, size_t role, const char *why)
{
    struct run *run = coordinator->run;
    struct member *member = &coordinator->members[role];
    uint64_t worker = member->who.worker;
    journal_lost(&run->journal, (struct role_id){coordinator->partition, role}, &member->who, why);
    member_start_recovery(member);
    *member = (struct member){.recovering = true, .failed_ms = member->failed_ms};
    coordinator->blank[role] = coordinator->started;
    coordinator->must_repair |= coordinator->started;
    coordinator_request_rewind(coordinator);
    return run->transport->dismiss(run->transport, worker);
}

static bool too_many_lost(struct coordinator *coordinator)
{
    struct text names = {0};
    for (size_t role = 0; role < coordinator->run->job->role_count; role++)
        if (coordinator->blank[role])
            text_printf(&names, "%s%s", names.size > 0 ? ", " : "",
                        journal_label(&coordinator->run->journal,
                                      (struct role_id){coordinator->partition, role}));
    size_t count = count_blank(coordinator);
    coordinator_give_up(coordinator, "%zu %s lost at once (%s)", count,
                        count == 1 ? "worker was" : "workers were", names.bytes);
    text_free(&names);
    return false;
}

static bool fill_roles(struct coordinator *coordinator)
{
    struct run *run = coordinator->run;
    size_t vacant = 0, first_vacant = 0;
    for (size_t role = 0; role < run->job->role_count; role++) {
        struct member *member = &coordinator->members[role];
        if (member->who.worker != 0)
            continue;
        if (!run->transport->hire(run->transport, coordinator->partition, role, &member->who))
            return false;
        if (member->who.worker != 0) {
            member->quiet_since = coordinator->full_at = run->clock;
            coordinator->must_rewind = true;
            coordinator->told_waiting = false;
        } else if (vacant++ == 0) {
            first_vacant = role;
        }
    }
    if (vacant == 0) {
        coordinator->full_at = run->clock;
    } else if (!coordinator->told_waiting && run->clock - coordinator->full_at >= QUIET_WAIT_MS) {
        journal_waiting(&run->journal, (struct role_id){coordinator->partition, first_vacant},
                        vacant);
        coordinator->told_waiting = true;
    }
    return true;
}

bool coordinator_replace_failed(struct coordinator *coordinator)
{
    const struct job *job = coordinator->run->job;
    if (coordinator->phase == PHASE_DONE)
        return true;
    for (size_t role = 0; role < job->role_count; role++) {
        const char *why = find_fault(coordinator, role);
        if (why && !dismiss(coordinator, role, why))
            return false;
    }
    return count_blank(coordinator) > job->faults ? too_many_lost(coordinator)
                                                  : fill_roles(coordinator);
}
