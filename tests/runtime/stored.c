/* fusm_save and fusm_load. */
#include "system.h"

#include <string.h>

enum {
    MOST_MACHINES = 32,
    MOST_BYTES = 64,
    PARITY_BYTES = 44,
};

static const uint64_t offset_saved = UINT64_C(0x0102030405060708);

static void fuse_as(struct system *system, struct fusion_options options, uint32_t fingerprint)
{
    system_fuse(system, options);
    system->matcher.fingerprint[0] = fingerprint;
    system->matcher.fingerprint[1] = ~fingerprint;
}

static void assert_refused(const fusm_matcher *m, const void *bytes, size_t size)
{
    fusm_state states[MOST_MACHINES], before[MOST_MACHINES];
    memset(states, 0x5a, sizeof states);
    memset(before, 0x5a, sizeof before);
    uint64_t offset = 7;
    void *exact = alloc_copy(bytes, size, 1);
    assert_int_equal(fusm_load(m, states, &offset, exact, size), FUSM_INVALID);
    assert_memory_equal(states, before, sizeof states);
    assert_int_equal(offset, 7);
    free(exact);
}

static void states_load_whatever_the_backups_are(void **state)
{
    (void)state;
    static const struct fusion_options plans[] = {
        {.faults = 0},
        {.faults = 1},
        {.faults = 3},
        {.faults = 2, .copies = 1},
        {.faults = 2, .copies = 2},
        {.faults = 2, .group_states = 5},
        {.faults = 1, .incremental = true},
        {.faults = 2, .decompose = 1},
    };
    struct random random = {1};
    for (unsigned trial = 0; trial < 4 * COUNT_OF(plans) * COUNT_OF(plans); trial++) {
        struct system system = system_random(&random, 4, 3);
        struct random input = random, same_input = random;
        fusm_state saved[MOST_MACHINES] = {0}, expected[MOST_MACHINES] = {0};
        fusm_state loaded[MOST_MACHINES] = {0};
        unsigned char bytes[MOST_BYTES];
        fuse_as(&system, plans[trial % COUNT_OF(plans)], 1);
        system_walk(&system, saved, &input, RANDOM_EVENTS, 20);
        assert_int_equal(fusm_save(&system.matcher, saved, offset_saved, bytes, sizeof bytes),
                         FUSM_OK);

        fuse_as(&system, plans[trial / COUNT_OF(plans) % COUNT_OF(plans)], 1);
        system_walk(&system, expected, &same_input, RANDOM_EVENTS, 20);
        uint64_t offset = 0;
        assert_int_equal(
            fusm_load(&system.matcher, loaded, &offset, bytes, fusm_save_size(&system.matcher)),
            FUSM_OK);
        assert_memory_equal(loaded, expected, sizeof loaded);
        assert_int_equal(offset, offset_saved);
        system_free(&system);
    }
}

static void a_backup_outside_the_lattice_gets_a_state_that_fits(void **state)
{
    (void)state;
    struct system system = system_parity();
    vec_push(&system.given, machine_counter(4, 1));
    fuse_as(&system, (struct fusion_options){.faults = 1}, 1);
    const fusm_state saved[4] = {0, 1, 0, 3};
    fusm_state loaded[4] = {0};
    unsigned char bytes[PARITY_BYTES];
    assert_int_equal(fusm_save(&system.matcher, saved, 0, bytes, sizeof bytes), FUSM_OK);
    assert_int_equal(fusm_load(&system.matcher, loaded, NULL, bytes, sizeof bytes), FUSM_OK);
    assert_memory_equal(loaded, saved, 3 * sizeof *saved);
    assert_int_equal(loaded[3] % 2, 1);
    system_free(&system);
}

static void damaged_bytes_and_other_primaries_are_refused(void **state)
{
    (void)state;
    struct system system = system_parity();
    fuse_as(&system, (struct fusion_options){.faults = 2}, 1);
    fusm_state states[5] = {0};
    system_step(&system, states, 2);
    unsigned char bytes[PARITY_BYTES];
    assert_int_equal(fusm_save_size(&system.matcher), sizeof bytes);
    assert_int_equal(fusm_save(&system.matcher, states, 1, bytes, sizeof bytes), FUSM_OK);
    for (size_t bit = 0; bit < 8 * sizeof bytes; bit++) {
        bytes[bit / 8] ^= (unsigned char)(1 << bit % 8);
        assert_refused(&system.matcher, bytes, sizeof bytes);
        bytes[bit / 8] ^= (unsigned char)(1 << bit % 8);
        assert_refused(&system.matcher, bytes, bit / 8);
    }
    for (size_t half = 0; half < 2; half++) {
        system.matcher.fingerprint[half]++;
        assert_refused(&system.matcher, bytes, sizeof bytes);
        system.matcher.fingerprint[half]--;
    }
    assert_int_equal(fusm_load(&system.matcher, states, NULL, NULL, sizeof bytes), FUSM_INVALID);
    assert_int_equal(fusm_load(&system.matcher, states, NULL, bytes, sizeof bytes), FUSM_OK);
    system_free(&system);
}

/* A good checksum is no proof: the bytes may have been made up. */
static void impossible_states_are_refused(void **state)
{
    (void)state;
    struct system larger = system_counters(2, 5), twins = system_counters(1, 3);
    vec_push(&twins.primaries, machine_counter(3, 0));
    fuse_as(&larger, (struct fusion_options){0}, 1);
    unsigned char apart[MOST_BYTES] = {0}, too_large[MOST_BYTES] = {0};
    assert_int_equal(fusm_save(&larger.matcher, (fusm_state[]){1, 2}, 0, apart, MOST_BYTES),
                     FUSM_OK);
    assert_int_equal(fusm_save(&larger.matcher, (fusm_state[]){3, 3}, 0, too_large, MOST_BYTES),
                     FUSM_OK);
    fuse_as(&twins, (struct fusion_options){0}, 1);
    assert_refused(&twins.matcher, too_large, MOST_BYTES);
    fuse_as(&twins, (struct fusion_options){.faults = 2}, 1);
    assert_refused(&twins.matcher, apart, MOST_BYTES);
    system_free(&larger);
    system_free(&twins);
}

static void faulty_states_and_short_buffers_are_not_written(void **state)
{
    (void)state;
    struct system system = system_parity();
    fuse_as(&system, (struct fusion_options){.faults = 2}, 1);
    unsigned char bytes[PARITY_BYTES] = {0}, untouched[PARITY_BYTES] = {0};
    const fusm_state start[5] = {0}, wrong[5] = {1};
    assert_int_equal(fusm_save(&system.matcher, wrong, 0, bytes, sizeof bytes), FUSM_FAULTY);
    assert_int_equal(fusm_save(&system.matcher, start, 0, bytes, sizeof bytes - 1), FUSM_INVALID);
    assert_int_equal(fusm_save(&system.matcher, start, 0, NULL, sizeof bytes), FUSM_INVALID);
    assert_memory_equal(bytes, untouched, sizeof bytes);
    system_free(&system);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(states_load_whatever_the_backups_are),
        cmocka_unit_test(a_backup_outside_the_lattice_gets_a_state_that_fits),
        cmocka_unit_test(damaged_bytes_and_other_primaries_are_refused),
        cmocka_unit_test(impossible_states_are_refused),
        cmocka_unit_test(faulty_states_and_short_buffers_are_not_written),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
