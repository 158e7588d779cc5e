/* Faults, and the promise that docs/fusion.md makes about them. */
#include "trial.h"

#include <index.h>
#include <string.h>

struct trial trial_new(const struct system *system, struct random *random)
{
    assert_true(system->matcher.machine_count <= MOST_MACHINES);
    struct trial trial = {system, &system->matcher, random,
                          .bytes = system->matcher.machine_count * sizeof(fusm_state)};
    trial.lies = system->matcher.faults > 2 ? MOST_LIES_AMONG_MANY : MOST_LIES;
    for (size_t b = 0; b < system->fusion.backups.count; b++)
        trial.loose |= system->fusion.backups.items[b].facts.outside;
    return trial;
}

void trial_advance(struct trial *trial, unsigned events)
{
    system_walk(trial->system, trial->truth, trial->random, events, 3 * events);
    assert_int_equal(fusm_check(trial->m, trial->truth), FUSM_OK);
    memset(trial->states, 0xff, trial->bytes);
    memcpy(trial->states, trial->truth, trial->m->primary_count * sizeof(fusm_state));
    assert_int_equal(fusm_index_encode(trial->m, trial->states), !trial->loose);
    if (!trial->loose)
        assert_memory_equal(trial->states, trial->truth, trial->bytes);
    memcpy(trial->states, trial->truth, trial->bytes);
}

/* Whether only backups outside the lattice differ from the truth. */
static bool is_as_good_as_true(const struct trial *trial, const fusm_state *states)
{
    size_t primaries = trial->m->primary_count;
    for (size_t i = 0; i < trial->m->machine_count; i++)
        if (states[i] != trial->truth[i] &&
            (i < primaries || !trial->loose ||
             !trial->system->fusion.backups.items[i - primaries].facts.outside))
            return false;
    return true;
}

static uint32_t group_of(const struct fusion *fusion, size_t machine)
{
    if (machine >= fusion->primary_count)
        return fusion->backups.items[machine - fusion->primary_count].group;
    uint32_t place = 0, g = 0;
    while (fusion->order[place] != machine)
        place++;
    while (place >= fusion->groups.items[g].first + fusion->groups.items[g].count)
        g++;
    return g;
}

/* Even beyond the promise, a repair assumes no more than f faults in any group, unless it leaves
 * the primaries and all surviving states alone. */
static void assert_repair_is_near(const struct trial *trial, const fusm_state *repaired)
{
    const struct fusion *fusion = &trial->system->fusion;
    for (uint32_t g = 0; g < fusion->groups.count; g++) {
        unsigned cost = 0, changed = 0, last_cost = 0;
        size_t last_worker = SIZE_MAX;
        bool harmless = true;
        for (size_t i = 0; i < trial->m->machine_count; i++) {
            if (repaired[i] == trial->states[i] || group_of(fusion, i) != g)
                continue;
            bool lost = trial->states[i] >= fusm_state_count(trial->m, i);
            /* A worker with several machines in a group is lost if one of them is. */
            bool again = fusm_worker(trial->m, i) == last_worker;
            cost -= again ? last_cost : 0;
            last_cost = lost || (again && last_cost == 1) ? 1 : 2;
            cost += last_cost;
            last_worker = fusm_worker(trial->m, i);
            harmless &= i >= fusion->primary_count;
            changed += !again;
        }
        assert_true((harmless && cost == changed) || cost <= fusion->faults);
    }
}

void trial_judge(const struct trial *trial, unsigned lost, unsigned wrong)
{
    static fusm_state states[MOST_MACHINES];
    memcpy(states, trial->states, trial->bytes);
    unsigned faults = trial->m->faults;
    if (lost > 0 || (wrong <= faults && !is_as_good_as_true(trial, states)))
        assert_int_equal(fusm_check(trial->m, states), FUSM_FAULTY);
    fusm_status status = fusm_recover(trial->m, states);
    if (lost + 2 * wrong <= faults)
        assert_int_equal(status, FUSM_OK);
    if (status != FUSM_OK) {
        assert_int_equal(status, FUSM_UNRECOVERABLE);
        assert_memory_equal(states, trial->states, trial->bytes);
        return;
    }
    assert_int_equal(fusm_check(trial->m, states), FUSM_OK);
    if (lost + 2 * wrong <= faults)
        assert_true(is_as_good_as_true(trial, states));
    assert_repair_is_near(trial, states);
    for (size_t i = 0; i < trial->m->machine_count && wrong == 0; i++)
        assert_true(states[i] == trial->states[i] ||
                    trial->states[i] >= fusm_state_count(trial->m, i));
}

void trial_lose(struct trial *trial, size_t worker)
{
    for (size_t i = 0; i < trial->m->machine_count; i++) {
        if (fusm_worker(trial->m, i) != worker)
            continue;
        uint32_t count = fusm_state_count(trial->m, i), truth = trial->truth[i];
        const fusm_state marks[] = {FUSM_LOST, count, truth + (count + 255) / 256 * 256,
                                    truth + (1U << 24), truth + (1U << 31)};
        /* A parity word has hardly any values that are out of range. */
        trial->states[i] =
            marks[random_below(trial->random, count > INT32_MAX ? 2 : COUNT_OF(marks))];
    }
}

bool trial_tell(struct trial *trial, size_t worker, uint32_t lie)
{
    bool told = false;
    for (size_t i = 0; i < trial->m->machine_count; i++) {
        if (fusm_worker(trial->m, i) != worker)
            continue;
        uint32_t count = fusm_state_count(trial->m, i), shift = lie < count ? lie : 0;
        if (shift > 0 && count > trial->lies + 1)
            shift = 1 + random_below(trial->random, count - 1);
        uint64_t moved = (uint64_t)trial->truth[i] + shift;
        trial->states[i] = (fusm_state)(moved < count ? moved : moved - count);
        told |= shift > 0;
    }
    return told;
}

/* Every way for up to f workers in all to be lost or wrong. */
static void try_patterns(struct trial *trial, size_t first, unsigned lost, unsigned wrong)
{
    trial_judge(trial, lost, wrong);
    for (size_t w = first; w < trial->m->worker_count && lost + wrong < trial->m->faults; w++) {
        trial_lose(trial, w);
        try_patterns(trial, w + 1, lost + 1, wrong);
        for (uint32_t lie = 1; lie <= trial->lies && trial_tell(trial, w, lie); lie++)
            try_patterns(trial, w + 1, lost, wrong + 1);
        trial_tell(trial, w, 0);
    }
}

void try_all_patterns(struct system *system, struct fusion_options options, struct random *random,
                      unsigned events, unsigned states)
{
    system_fuse(system, options);
    struct trial trial = trial_new(system, random);
    while (states-- > 0) {
        try_patterns(&trial, 0, 0, 0);
        trial_advance(&trial, events);
    }
}
