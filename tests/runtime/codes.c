/* Checking and recovery of counters that have a code: every fault pattern on small systems, and
 * samples on large ones. */
#include "counting.h"
#include "trial.h"

#include <string.h>

static void try_small_systems(uint64_t seed, struct fusion_options options, unsigned others)
{
    struct random random = {seed};
    options.method = METHOD_CODE;
    for (unsigned round = 0; round < 60; round++) {
        options.faults = options.copies + 1 + round % (4 - options.copies);
        uint32_t most_states = options.faults + options.copies + others > 3 ? 40 : 2000;
        struct system system = counting_system(&random, most_states, others);
        try_all_patterns(&system, options, &random, COUNTING_EVENTS, options.faults < 3 ? 3 : 1);
        assert_non_null(fusion_coded_group(&system.fusion));
        system_free(&system);
    }
}

static void every_pattern_on_counters_alone(void **state)
{
    (void)state;
    try_small_systems(1, (struct fusion_options){0}, 0);
}

static void every_pattern_on_backups_of_several_machines(void **state)
{
    (void)state;
    try_small_systems(2, (struct fusion_options){.group_states = 9}, 0);
}

static void every_pattern_among_other_machines(void **state)
{
    (void)state;
    try_small_systems(3, (struct fusion_options){0}, 3);
    try_small_systems(4, (struct fusion_options){.group_states = 4}, 3);
}

static void every_pattern_with_copies(void **state)
{
    (void)state;
    try_small_systems(5, (struct fusion_options){.copies = 1}, 2);
    try_small_systems(6, (struct fusion_options){.copies = 2}, 0);
}

/* With 8 and 26 of them, every point of the field is in use. */
static void every_pattern_on_counters_modulo_three(void **state)
{
    (void)state;
    static const unsigned cases[][2] = {{8, 2}, {26, 2}, {100, 2}, {7, 3}, {6, 4}, {5, 5}};
    struct random random = {7};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct system system = system_counters(cases[i][0], 3);
        struct fusion_options options = {cases[i][1], .method = METHOD_CODE};
        try_all_patterns(&system, options, &random, cases[i][0], 1);
        system_free(&system);
    }
}

/* ---- Samples ---- */

/* Half of the faults strike the last workers, which are the backups'. */
static void strike(struct trial *trial, unsigned lost, unsigned wrong)
{
    uint32_t workers = trial->m->worker_count;
    bool *struck = NEW(bool, workers);
    memcpy(trial->states, trial->truth, trial->bytes);
    for (unsigned done = 0; done < lost + wrong;) {
        uint32_t range = random_below(trial->random, 2) ? workers : trial->m->faults;
        uint32_t worker = workers - 1 - random_below(trial->random, range);
        if (struck[worker])
            continue;
        struck[worker] = true;
        if (done++ < lost)
            trial_lose(trial, worker);
        else
            assert_true(trial_tell(trial, worker, 1));
    }
    free(struck);
    trial_judge(trial, lost, wrong);
}

/* At the edge of what is repaired, of what is noticed, and past both. It frees the system. */
static void sample(struct system *system, struct fusion_options options, struct random *random)
{
    options.method = METHOD_CODE;
    system_fuse(system, options);
    struct trial trial = trial_new(system, random);
    trial.lies = 1;
    for (unsigned round = 0, f = options.faults; round < 60; round++) {
        if (round % 20 == 0)
            trial_advance(&trial, 256);
        unsigned wrong = random_below(random, f / 2 + 1);
        strike(&trial, f - 2 * wrong, wrong);
        strike(&trial, 0, 1 + random_below(random, f));
        strike(&trial, f + 1 - wrong, wrong);
    }
    system_free(system);
}

static void samples_on_many_counters(void **state)
{
    (void)state;
    static const uint32_t cases[][4] = {
        /* counters, modulus, faults, copies */
        {100, 3, 4},  {100, 3, 32},   {250, 2, 7},   {100, 4, 2},   {100, 6, 4},   {60, 256, 5},
        {40, 243, 6}, {100, 3, 8, 3}, {30, 1000, 4}, {120, 101, 3}, {5, 65537, 4}, {3, 1 << 17, 4}};
    struct random random = {8};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct system system = system_counters(cases[i][0], cases[i][1]);
        sample(&system, (struct fusion_options){cases[i][2], cases[i][3], .group_states = 1000},
               &random);
    }
}

/* There are more counters than symbols, and some are checksums with several factors. */
static void samples_on_mixed_moduli_and_shared_events(void **state)
{
    (void)state;
    static const uint32_t shapes[][7] = {{2},  {3},  {4},    {5},       {8},  {9},
                                         {12}, {30}, {4, 6}, {9, 3, 2}, {49}, {2, 2, 2, 2, 2, 2}};
    struct random random = {9};
    for (unsigned faults = 1; faults <= 9; faults += 2) {
        struct system system = {0};
        while (system.primaries.count < 300) {
            unsigned first = random_below(&random, 240);
            const uint32_t *shape = shapes[random_below(&random, COUNT_OF(shapes))];
            vec_push(&system.primaries, counting_machine(&random, shape, first, first + 16));
        }
        sample(&system, (struct fusion_options){faults + 1, faults == 5, .group_states = 500},
               &random);
    }
}

/* ---- Beyond the promise ---- */

static void every_backup_and_copy_may_be_lost(void **state)
{
    (void)state;
    struct random random = {10};
    struct system system = system_counters(30, 3);
    system_fuse(&system, (struct fusion_options){.faults = 3, .copies = 1});
    struct trial trial = trial_new(&system, &random);
    trial_advance(&trial, 30);
    for (size_t worker = 30; worker < system.matcher.worker_count; worker++)
        trial_lose(&trial, worker);
    assert_int_equal(fusm_recover(trial.m, trial.states), FUSM_OK);
    assert_memory_equal(trial.states, trial.truth, trial.bytes);
    system_free(&system);
}

static void any_values_are_safe(void **state)
{
    (void)state;
    struct random random = {11};
    for (unsigned round = 0; round < 150; round++) {
        struct system system = counting_system(&random, 500, round % 3);
        struct fusion_options options = {2 + round % 5, round % 4 == 0, .method = METHOD_CODE,
                                         .group_states = round % 7 * 9};
        system_fuse(&system, options);
        struct trial trial = trial_new(&system, &random);
        for (unsigned attempt = 0; attempt < 200; attempt++) {
            for (size_t i = 0; i < system.machines.count; i++)
                trial.states[i] = random_below(&random, 8)
                                      ? random_below(&random, fusm_state_count(trial.m, i))
                                      : (fusm_state)random_next(&random);
            trial_judge(&trial, 0, MOST_MACHINES);
        }
        system_free(&system);
    }
}

static void stored_states_pass_between_the_search_and_a_code(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 100; seed++) {
        struct random random = {seed};
        struct system system = counting_system(&random, 100, seed % 4);
        unsigned char saved[256];
        for (unsigned step = 0; step < 3; step++) {
            struct fusion_options options = {2, step == 2,
                                             .method = step == 1 ? METHOD_SEARCH : METHOD_CODE};
            system_fuse(&system, options);
            struct trial trial = trial_new(&system, &(struct random){seed});
            trial_advance(&trial, COUNTING_EVENTS);
            memset(trial.states, 0xff, trial.bytes);
            if (step > 0) {
                assert_int_equal(fusm_load(trial.m, trial.states, NULL, saved, sizeof saved),
                                 FUSM_OK);
                assert_memory_equal(trial.states, trial.truth, trial.bytes);
            }
            assert_int_equal(fusm_save(trial.m, trial.truth, 0, saved, sizeof saved), FUSM_OK);
        }
        system_free(&system);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_pattern_on_counters_alone),
        cmocka_unit_test(every_pattern_on_backups_of_several_machines),
        cmocka_unit_test(every_pattern_among_other_machines),
        cmocka_unit_test(every_pattern_with_copies),
        cmocka_unit_test(every_pattern_on_counters_modulo_three),
        cmocka_unit_test(samples_on_many_counters),
        cmocka_unit_test(samples_on_mixed_moduli_and_shared_events),
        cmocka_unit_test(every_backup_and_copy_may_be_lost),
        cmocka_unit_test(any_values_are_safe),
        cmocka_unit_test(stored_states_pass_between_the_search_and_a_code),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
