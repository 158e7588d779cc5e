/* Finds the workers that have failed, and replaces them. */
#include "cluster/crew.h"

enum {
    /* A silent worker may only be slow. If its loss would end the run, it gets so many more
     * time-outs. */
    REPRIEVE = 2,
    QUIET_WAIT_MS = 1000, /* for workers, before the user is told */
};

struct seat *crew_find_seat(struct crew *crew, uint64_t worker)
{
    for (size_t role = 0; role < crew->run->job->role_count; role++)
        if (crew->seats[role].who.worker == worker)
            return &crew->seats[role];
    return NULL;
}

void crew_start_mending(struct seat *seat)
{
    if (!seat->mending)
        seat->failed_ms = job_now_ms();
    seat->mending = true;
}

static size_t count_blank(const struct crew *crew)
{
    size_t count = 0;
    for (size_t role = 0; role < crew->run->job->role_count; role++)
        count += crew->blank[role];
    return count;
}

/* Null unless the worker's time has been up for `extra_ms`. */
static const char *overdue(const struct crew *crew, const struct seat *seat, uint64_t extra_ms)
{
    const struct run *run = crew->run;
    if (seat->lapsed && run->clock - seat->lapsed_since >= extra_ms)
        return "let its lease run out";
    bool silent = seat->answered < crew->orders.count &&
                  run->clock - seat->quiet_since > run->transport->patience_ms + extra_ms;
    return silent ? "timed out" : NULL;
}

static const char *find_fault(const struct crew *crew, size_t role)
{
    const struct job *job = crew->run->job;
    const struct seat *seat = &crew->seats[role];
    if (seat->who.worker == 0 || seat->accused)
        return seat->accused;
    if (!overdue(crew, seat, 0))
        return NULL;
    bool fatal =
        crew->started && !crew->blank[role] && count_blank(crew) >= fusm_faults(job->matcher);
    return overdue(crew, seat, fatal ? REPRIEVE * job->terms.timeout_ms : 0);
}

static bool dismiss(struct crew *crew, size_t role, const char *why)
{
    struct run *run = crew->run;
    struct seat *seat = &crew->seats[role];
    uint64_t worker = seat->who.worker;
    journal_lost(&run->journal, (struct post){crew->partition, role}, &seat->who, why);
    crew_start_mending(seat);
    *seat = (struct seat){.mending = true, .failed_ms = seat->failed_ms};
    crew->blank[role] = crew->started;
    crew->must_repair |= crew->started;
    crew_set_back(crew);
    return run->transport->dismiss(run->transport, worker);
}

static bool too_many_lost(struct crew *crew)
{
    struct text names = {0};
    for (size_t role = 0; role < crew->run->job->role_count; role++)
        if (crew->blank[role])
            text_printf(&names, "%s%s", names.size > 0 ? ", " : "",
                        journal_label(&crew->run->journal, (struct post){crew->partition, role}));
    size_t count = count_blank(crew);
    crew_give_up(crew, "%zu %s lost at once (%s)", count,
                 count == 1 ? "worker was" : "workers were", names.bytes);
    text_free(&names);
    return false;
}

static bool fill_seats(struct crew *crew)
{
    struct run *run = crew->run;
    size_t vacant = 0, first_vacant = 0;
    for (size_t role = 0; role < run->job->role_count; role++) {
        struct seat *seat = &crew->seats[role];
        if (seat->who.worker != 0)
            continue;
        if (!run->transport->hire(run->transport, crew->partition, role, &seat->who))
            return false;
        if (seat->who.worker != 0) {
            seat->quiet_since = crew->full_at = run->clock;
            crew->must_rewind = true;
            crew->told_waiting = false;
        } else if (vacant++ == 0) {
            first_vacant = role;
        }
    }
    if (vacant == 0) {
        crew->full_at = run->clock;
    } else if (!crew->told_waiting && run->clock - crew->full_at >= QUIET_WAIT_MS) {
        journal_waiting(&run->journal, (struct post){crew->partition, first_vacant}, vacant);
        crew->told_waiting = true;
    }
    return true;
}

bool crew_muster(struct crew *crew)
{
    const struct job *job = crew->run->job;
    if (crew->phase == PHASE_DONE)
        return true;
    for (size_t role = 0; role < job->role_count; role++) {
        const char *why = find_fault(crew, role);
        if (why && !dismiss(crew, role, why))
            return false;
    }
    return count_blank(crew) > fusm_faults(job->matcher) ? too_many_lost(crew) : fill_seats(crew);
}
