/* Lays out the roles, and names them. */
#include "cluster/protocol/job.h"

#include "support/random.h"

#include <fusm_monitor.h>
#include <fusm_ruleset.h>
#include <string.h>
#include <sys/random.h>
#include <time.h>
#include <unistd.h>

static bool names_machine(const fusm_matcher *matcher, const char *name)
{
    for (size_t machine = 0; fusm_name(matcher, machine); machine++)
        if (strcmp(fusm_name(matcher, machine), name) == 0)
            return true;
    return false;
}

static const char *unlike_any_machine(struct job *job, const char *name)
{
    while (names_machine(job->matcher, name))
        name = arena_printf(&job->names, "%s_", name);
    return name;
}

/* The worker of a rule set, or of a copy that has no backup beside it. */
static const char *name_ruleset(struct job *job, const struct fusm_compact *compact, size_t machine)
{
    size_t copy = (machine - compact->first_word) / compact->ruleset->state_words;
    return unlike_any_machine(job, copy == 0 ? "rules" : arena_printf(&job->names, "F%zu", copy));
}

/* The name of its machine or, for F1_g1, F1_g2 and so on, F1. */
static const char *name_role(struct job *job, const struct role *role)
{
    if (role->layout.cells.count == 0)
        return "idle";
    const struct fusm_compact *compact = compact_of(job->matcher);
    const struct cell *cells = role->layout.cells.items;
    if (compact && cells->machine >= compact->first_word)
        return name_ruleset(job, compact, cells->machine);
    const char *first = fusm_name(compact ? compact->plain : job->matcher, cells->machine);
    if (role->layout.cells.count == 1 || role->primaries.count > 0)
        return first;
    const char *stem = arena_copy(&job->names, first, strcspn(first, "_"));
    for (const struct role *other = job->roles; other != role; other++)
        if (strcmp(other->name, stem) == 0)
            return first;
    return names_machine(job->matcher, stem) ? first : stem;
}

/* As backups are named where they are machines. */
static const char *name_column(struct job *job, size_t worker)
{
    size_t primaries = fusm_primaries(job->matcher), copy = worker / primaries;
    size_t copies = fusm_monitor_table(job->matcher)->copies;
    const char *name = fusm_name(job->matcher, worker % primaries);
    if (copy == 0)
        return name;
    return unlike_any_machine(
        job, copy <= copies
                 ? arena_printf(&job->names, "%s_copy%zu", name, copy)
                 : arena_printf(&job->names, "F%zu", worker - (copies + 1) * primaries + 1));
}

/* W1, W2, ...; W1_copy1, W2_copy1, ...; F1, F2, ... */
static const char *name_dealt_role(struct job *job, size_t role)
{
    struct dealing dealing = job->terms.dealing;
    size_t hands = dealing_hands(dealing, compact_of(job->matcher) != NULL);
    size_t place = role - dealing.workers, copies = dealing.copies * hands;
    const char *name = role < dealing.workers ? arena_printf(&job->names, "W%zu", role + 1)
                       : place < copies       ? arena_printf(&job->names, "W%zu_copy%zu",
                                                             place % hands + 1, place / hands + 1)
                                        : arena_printf(&job->names, "F%zu", place - copies + 1);
    return unlike_any_machine(job, name);
}

/* A primary without a DFSM is the rule set's. */
static void deal_primaries(struct job *job)
{
    const struct fusm_compact *compact = compact_of(job->matcher);
    size_t plain = 0, plain_count = compact && compact->plain ? fusm_primaries(compact->plain) : 0;
    for (uint32_t primary = 0; primary < fusm_primaries(job->matcher); primary++) {
        size_t machine = primary;
        if (compact)
            machine = plain < plain_count && compact->plain_numbers[plain] == primary
                          ? plain++
                          : compact->first_word;
        size_t role = (job->timed ? dealing_role_of_column : dealing_role_of_machine)(
            job->terms.dealing, job->matcher, machine);
        vec_push(&job->roles[role].primaries, primary);
    }
}

void job_init(struct job *job, const fusm_matcher *matcher, struct job_terms terms)
{
    *job = (struct job){.matcher = matcher,
                        .terms = terms,
                        .has_events = fusm_events(matcher) > 0,
                        .timed = fusm_monitor_table(matcher) != NULL,
                        .faults = dealing_faults(terms.dealing, matcher),
                        .role_count = dealing_roles(terms.dealing, matcher)};
    job->roles = NEW(struct role, job->role_count);
    for (uint32_t column = 0; job->timed && column < fusm_workers(matcher); column++)
        vec_push(&job->roles[dealing_role_of_column(terms.dealing, matcher, column)].columns,
                 column);
    for (uint32_t machine = 0; !job->timed && machine < fusm_machines(matcher); machine++) {
        struct role *role = &job->roles[dealing_role_of_machine(terms.dealing, matcher, machine)];
        uint32_t states = fusm_state_count(matcher, machine);
        uint32_t width = states <= UINT8_MAX ? 1 : states <= UINT16_MAX ? 2 : 4;
        vec_push(&role->layout.cells, (struct cell){machine, 8 * width, 8 * role->layout.size});
        role->layout.size += width;
    }
    deal_primaries(job);
    for (size_t i = 0; i < job->role_count; i++)
        job->roles[i].name = terms.dealing.workers > 0 ? name_dealt_role(job, i)
                             : job->timed              ? name_column(job, i)
                                                       : name_role(job, &job->roles[i]);
}

void job_free(struct job *job)
{
    for (size_t i = 0; i < job->role_count; i++) {
        vec_free(&job->roles[i].layout.cells);
        vec_free(&job->roles[i].primaries);
        vec_free(&job->roles[i].columns);
    }
    free(job->roles);
    arena_free(&job->names);
    *job = (struct job){0};
}

bool role_reports_for(const struct role *role, uint64_t primary)
{
    size_t low = 0;
    for (size_t high = role->primaries.count; low < high;) {
        size_t middle = low + (high - low) / 2;
        if (role->primaries.items[middle] < primary)
            low = middle + 1;
        else
            high = middle;
    }
    return low < role->primaries.count && role->primaries.items[low] == primary;
}

static uint64_t read_clock_ns(clockid_t clock)
{
    struct timespec now;
    clock_gettime(clock, &now);
    return (uint64_t)now.tv_sec * 1000000000 + (uint64_t)now.tv_nsec;
}

uint64_t job_new_id(void)
{
    uint64_t id = 0;
    if (getrandom(&id, sizeof id, 0) != sizeof id)
        id = random_next(&(struct random){read_clock_ns(CLOCK_REALTIME) * (uint64_t)getpid()});
    return MAX(id, 1);
}

uint64_t job_now_ms(void)
{
    return read_clock_ns(CLOCK_MONOTONIC) / 1000000;
}
