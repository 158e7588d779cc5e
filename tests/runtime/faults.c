/* fusm_check and fusm_recover under every fault pattern within the promise, and some beyond it. */
#include "trial.h"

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

static void every_pattern_with_parity_words(void **state)
{
    (void)state;
    try_random_systems(18, (struct fusion_options){.parity = true}, 0);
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
    const struct fusion_options chain = {1, .method = METHOD_SEARCH};
    const struct fusion_options groups = {2, .method = METHOD_SEARCH, .group_states = 100};
    struct system system = system_counters(32, 3);
    try_all_patterns(&system, chain, &random, 32, 50);
    try_all_patterns(&system, groups, &random, 32, 3);
    system_free(&system);
    system = system_counters(250, 2);
    try_all_patterns(&system, chain, &random, 250, 3);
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
        struct fusion_options options = {1 + count % 16 / 15, .method = METHOD_SEARCH,
                                         .group_states = 1 << 17, .effort = 100000};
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
    trial_advance(&trial, 3);
    for (size_t worker = 3; worker < 7; worker++)
        trial_lose(&trial, worker);
    assert_int_equal(fusm_recover(trial.m, trial.states), FUSM_OK);
    assert_memory_equal(trial.states, trial.truth, trial.bytes);
    system_free(&system);
}

static void too_many_crashes_in_one_group_change_no_group(void **state)
{
    (void)state;
    struct random random = {15};
    struct system system = system_counters(9, 3);
    system_fuse(&system, (struct fusion_options){2, .method = METHOD_SEARCH, .group_states = 81});
    struct trial trial = trial_new(&system, &random);
    trial_advance(&trial, 9);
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
            trial_judge(&trial, 0, MOST_MACHINES);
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
        cmocka_unit_test(every_pattern_with_parity_words),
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
