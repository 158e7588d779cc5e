/* fusm_check and fusm_recover under every fault pattern within the promise, and some beyond it. A
 * fault strikes a worker, and so all of its machines. */
#include "brute.h"

#include <index.h>
#include <string.h>

enum {
    MOST_MACHINES = 512,
    /* A machine tells every lie that it can, or this many at random if it has more. */
    MOST_LIES = 15,
    MOST_LIES_AMONG_MANY = 3, /* with more than two faults */
};

struct trial {
    const struct system *system;
    const fusm_matcher *m;
    struct random *random;
    fusm_state truth[MOST_MACHINES], states[MOST_MACHINES];
    size_t bytes;
    uint32_t lies;
    bool loose; /* some backup is outside the lattice */
};

static struct trial trial_new(const struct system *system, struct random *random)
{
    assert_true(system->machines.count <= MOST_MACHINES);
    struct trial trial = {system, &system->matcher, random,
                          .bytes = system->machines.count * sizeof(fusm_state)};
    trial.lies = system->matcher.faults > 2 ? MOST_LIES_AMONG_MANY : MOST_LIES;
    for (size_t b = 0; b < system->fusion.backups.count; b++)
        trial.loose |= system->fusion.backups.items[b].facts.outside;
    return trial;
}

/* Moves on to another reachable state, and checks what must hold without faults. */
static void advance(struct trial *trial, unsigned events)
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
            (i < primaries || !trial->system->fusion.backups.items[i - primaries].facts.outside))
            return false;
    return true;
}

/* Even beyond the promise, a repair assumes no more than f faults in any group, unless it leaves
 * the primaries and all surviving states alone. */
static void assert_repair_is_near(const struct trial *trial, const fusm_state *repaired)
{
    const struct fusion *fusion = &trial->system->fusion;
    for (uint32_t g = 0; g < fusion->groups.count; g++) {
        const struct fusion_group *group = &fusion->groups.items[g];
        unsigned cost = 0;
        bool harmless = true;
        for (size_t i = 0; i < trial->m->machine_count; i++) {
            bool primary = i < fusion->primary_count;
            if (repaired[i] == trial->states[i] ||
                (primary ? i - group->first >= group->count
                         : fusion->backups.items[i - fusion->primary_count].group != g))
                continue;
            bool lost = trial->states[i] >= fusm_state_count(trial->m, i);
            cost += lost ? 1 : 2;
            harmless &= lost && !primary;
        }
        assert_true(harmless || cost <= fusion->faults);
    }
}

static void judge(const struct trial *trial, unsigned lost, unsigned wrong)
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

/* A state is lost if it is out of range by any amount. */
static void lose(struct trial *trial, size_t worker)
{
    for (size_t i = 0; i < trial->m->machine_count; i++) {
        if (fusm_worker(trial->m, i) != worker)
            continue;
        uint32_t count = fusm_state_count(trial->m, i), truth = trial->truth[i];
        const fusm_state marks[] = {FUSM_LOST, count, truth + (count + 255) / 256 * 256,
                                    truth + (1U << 24), truth + (1U << 31)};
        trial->states[i] = marks[random_below(trial->random, COUNT_OF(marks))];
    }
}

/* Lie 0 is the truth. Returns false if the worker has no such lie to tell. */
static bool tell(struct trial *trial, size_t worker, uint32_t lie)
{
    bool told = false;
    for (size_t i = 0; i < trial->m->machine_count; i++) {
        if (fusm_worker(trial->m, i) != worker)
            continue;
        uint32_t count = fusm_state_count(trial->m, i), shift = lie < count ? lie : 0;
        if (shift > 0 && count > trial->lies + 1)
            shift = 1 + random_below(trial->random, count - 1);
        uint32_t moved = trial->truth[i] + shift;
        trial->states[i] = moved < count ? moved : moved - count;
        told |= shift > 0;
    }
    return told;
}

/* Every way for up to f workers in all to be lost or wrong. */
static void try_patterns(struct trial *trial, size_t first, unsigned lost, unsigned wrong)
{
    judge(trial, lost, wrong);
    for (size_t w = first; w < trial->m->worker_count && lost + wrong < trial->m->faults; w++) {
        lose(trial, w);
        try_patterns(trial, w + 1, lost + 1, wrong);
        for (uint32_t lie = 1; lie <= trial->lies && tell(trial, w, lie); lie++)
            try_patterns(trial, w + 1, lost, wrong + 1);
        tell(trial, w, 0);
    }
}

static void try_all_patterns(struct system *system, struct fusion_options options,
                             struct random *random, unsigned events, unsigned states)
{
    system_fuse(system, options);
    struct trial trial = trial_new(system, random);
    while (states-- > 0) {
        try_patterns(&trial, 0, 0, 0);
        advance(&trial, events);
    }
}

static void try_random_systems(uint64_t seed, struct fusion_options options, unsigned given)
{
    struct random random = {seed};
    for (unsigned trial = 0; trial < 120U >> given; trial++) {
        struct system system = system_random(&random, 1 + random_below(&random, 4), 4);
        for (unsigned i = 0; i < given; i++)
            vec_push(&system.given, machine_random(&random, 4));
        struct fusion_options chosen = options;
        chosen.faults = 1 + trial % 4;
        chosen.copies = MIN(options.copies, chosen.faults);
        try_all_patterns(&system, chosen, &random, RANDOM_EVENTS, chosen.faults < 4 ? 6 : 2);
        system_free(&system);
    }
}

static void every_pattern_on_plain_fusions(void **state)
{
    (void)state;
    try_random_systems(1, (struct fusion_options){0}, 0);
    try_random_systems(2, (struct fusion_options){.effort = 500}, 0);
}

static void every_pattern_with_copies(void **state)
{
    (void)state;
    try_random_systems(3, (struct fusion_options){.copies = 1}, 0);
    try_random_systems(4, (struct fusion_options){.copies = 2, .group_states = 8}, 0);
}

static void every_pattern_on_groups(void **state)
{
    (void)state;
    try_random_systems(5, (struct fusion_options){.group_states = 6}, 0);
}

static void every_pattern_on_chains(void **state)
{
    (void)state;
    try_random_systems(6, (struct fusion_options){.incremental = true}, 0);
    try_random_systems(7, (struct fusion_options){.incremental = true, .group_states = 12}, 0);
}

static void every_pattern_on_decomposed_backups(void **state)
{
    (void)state;
    try_random_systems(8, (struct fusion_options){.decompose = 1}, 0);
}

static void every_pattern_with_given_backups(void **state)
{
    (void)state;
    try_random_systems(9, (struct fusion_options){0}, 1);
    try_random_systems(10, (struct fusion_options){.copies = 1}, 2);
}

/* Backups of a few states each leave all the work to the sampled tables. */
static void every_pattern_on_a_reed_solomon_code(void **state)
{
    (void)state;
    struct random random = {11};
    for (unsigned faults = 1; faults <= 4; faults++) {
        struct system system = system_counters(4, 7);
        for (uint32_t weights[4] = {1, 1, 1, 1}; system.given.count < faults;) {
            vec_push(&system.given, machine_sum(7, weights, 4));
            for (uint32_t k = 0; k < 4; k++)
                weights[k] = weights[k] * (k + 1) % 7;
        }
        try_all_patterns(&system, (struct fusion_options){.faults = faults}, &random, 4, 8);
        system_free(&system);
    }
}

static void every_pattern_on_many_counters(void **state)
{
    (void)state;
    struct random random = {12};
    struct system system = system_counters(32, 3);
    try_all_patterns(&system, (struct fusion_options){.faults = 1}, &random, 32, 50);
    try_all_patterns(&system, (struct fusion_options){2, .group_states = 100}, &random, 32, 3);
    system_free(&system);
    system = system_counters(250, 2);
    try_all_patterns(&system, (struct fusion_options){.faults = 1}, &random, 250, 3);
    system_free(&system);
}

/* It is in state k after the first k bytes of a run of `length` equal ones. */
static struct dfsm run_finder(uint32_t length, uint8_t byte)
{
    struct dfsm machine = dfsm_new(length + 1, 2);
    machine.class_of[byte] = 1;
    for (uint32_t s = 0; s <= length; s++)
        machine.next[dfsm_edge(&machine, s, 1)] = MIN(s + 1, length);
    return machine;
}

/* Rows of every length, and cells of one, two and four bytes. */
static void every_pattern_on_wide_rows(void **state)
{
    (void)state;
    static const uint32_t moduli[] = {2, 257, 65537};
    struct random random = {13};
    for (unsigned count = 2; count <= 90; count++) {
        uint32_t modulus = count == 3 || count == 21 ? moduli[2] : moduli[count % 2];
        struct system system = system_counters(1, modulus);
        for (unsigned i = 1; i < count; i++)
            vec_push(&system.primaries, modulus == 2 ? run_finder(1 + i / 3, (uint8_t)(i % 3))
                                                     : machine_counter(i == 1 ? modulus : 1, 0));
        struct fusion_options options = {1 + count % 16 / 15, .group_states = 1 << 17,
                                         .effort = 100000};
        try_all_patterns(&system, options, &random, 3, 4);
        system_free(&system);
    }
}

/* That is more than f faults here, but the primaries say all that there is to know. */
static void every_backup_may_be_lost(void **state)
{
    (void)state;
    struct random random = {14};
    struct system system = system_parity();
    system_fuse(&system, (struct fusion_options){.faults = 2, .copies = 1});
    struct trial trial = trial_new(&system, &random);
    advance(&trial, 3);
    for (size_t worker = 3; worker < 7; worker++)
        lose(&trial, worker);
    assert_int_equal(fusm_recover(trial.m, trial.states), FUSM_OK);
    assert_memory_equal(trial.states, trial.truth, trial.bytes);
    system_free(&system);
}

static void too_many_crashes_in_one_group_change_no_group(void **state)
{
    (void)state;
    struct random random = {15};
    struct system system = system_counters(9, 3);
    system_fuse(&system, (struct fusion_options){.faults = 2, .group_states = 81});
    struct trial trial = trial_new(&system, &random);
    advance(&trial, 9);
    trial.states[0] = trial.states[4] = trial.states[5] = trial.states[6] = FUSM_LOST;
    assert_int_equal(fusm_recover(trial.m, trial.states), FUSM_UNRECOVERABLE);
    assert_int_equal(trial.states[0], FUSM_LOST);
    system_free(&system);
}

static void any_values_are_safe(void **state)
{
    (void)state;
    struct random random = {16};
    for (unsigned round = 0; round < 200; round++) {
        struct system system = system_random(&random, 4, 4);
        struct fusion_options options = {1 + round % 3, .incremental = round % 5 == 0,
                                         .copies = round % 5 == 1, .group_states = round % 7 * 9};
        system_fuse(&system, options);
        struct trial trial = trial_new(&system, &random);
        for (unsigned attempt = 0; attempt < 200; attempt++) {
            for (size_t i = 0; i < system.machines.count; i++)
                trial.states[i] = random_below(&random, 4) ? random_below(&random, 3)
                                                           : (fusm_state)random_next(&random);
            judge(&trial, 0, MOST_MACHINES);
        }
        system_free(&system);
    }
}

static void without_faults_only_the_range_is_checked(void **state)
{
    (void)state;
    for (unsigned count = 1; count <= 40; count++) {
        struct system system = {0};
        fusm_state states[40];
        for (unsigned i = 0; i < count; i++) {
            vec_push(&system.primaries, machine_counter(2 + i, 0));
            states[i] = i % 3 ? 1 + i : 0;
        }
        system_fuse(&system, (struct fusion_options){0});
        assert_int_equal(fusm_recover(&system.matcher, states), FUSM_OK);
        for (unsigned i = 0; i < count; i++) {
            states[i] = i % 2 ? 2 + i : FUSM_LOST;
            assert_int_equal(fusm_check(&system.matcher, states), FUSM_FAULTY);
            assert_int_equal(fusm_recover(&system.matcher, states), FUSM_UNRECOVERABLE);
            states[i] = 1 + i;
            assert_int_equal(fusm_check(&system.matcher, states), FUSM_OK);
        }
        system_free(&system);
    }
}

/* Key k has k % 4 crashes, and three are too many. */
static void arrays_are_checked_and_repaired_key_by_key(void **state)
{
    (void)state;
    enum {
        KEYS = 100
    };
    struct random random = {17};
    struct system system = system_parity();
    system_fuse(&system, (struct fusion_options){.faults = 2});
    fusm_state truth[KEYS][5] = {{0}}, states[KEYS][5];
    for (unsigned key = 0; key < KEYS; key++) {
        system_walk(&system, truth[key], &random, 3, key);
        for (unsigned i = 0; i < 5; i++)
            states[key][i] = i < key % 4 ? FUSM_LOST : truth[key][i];
    }
    fusm_status checked[KEYS], repaired[KEYS];
    assert_int_equal(fusm_check_many(&system.matcher, NULL, 0, NULL), 0);
    assert_int_equal(fusm_check_many(&system.matcher, states[0], KEYS, checked), 75);
    assert_int_equal(fusm_recover_many(&system.matcher, states[0], KEYS, repaired), 25);
    assert_int_equal(fusm_check_many(&system.matcher, states[0], KEYS, NULL), 25);
    assert_int_equal(fusm_recover_many(&system.matcher, states[0], KEYS, NULL), 25);
    for (unsigned key = 0; key < KEYS; key++) {
        assert_int_equal(checked[key], key % 4 == 0 ? FUSM_OK : FUSM_FAULTY);
        assert_int_equal(repaired[key], key % 4 < 3 ? FUSM_OK : FUSM_UNRECOVERABLE);
        for (unsigned i = 0; i < 5; i++)
            assert_int_equal(states[key][i], key % 4 == 3 && i < 3 ? FUSM_LOST : truth[key][i]);
    }
    system_free(&system);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_pattern_on_plain_fusions),
        cmocka_unit_test(every_pattern_with_copies),
        cmocka_unit_test(every_pattern_on_groups),
        cmocka_unit_test(every_pattern_on_chains),
        cmocka_unit_test(every_pattern_on_decomposed_backups),
        cmocka_unit_test(every_pattern_with_given_backups),
        cmocka_unit_test(every_pattern_on_a_reed_solomon_code),
        cmocka_unit_test(every_pattern_on_many_counters),
        cmocka_unit_test(every_pattern_on_wide_rows),
        cmocka_unit_test(every_backup_may_be_lost),
        cmocka_unit_test(too_many_crashes_in_one_group_change_no_group),
        cmocka_unit_test(any_values_are_safe),
        cmocka_unit_test(without_faults_only_the_range_is_checked),
        cmocka_unit_test(arrays_are_checked_and_repaired_key_by_key),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
