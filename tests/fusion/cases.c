/* The paper's examples, the cases that it assumes away, and scale. */
#include "brute.h"

#include <index.h>

static const struct backup *backup_at(const struct system *system, size_t number)
{
    assert_true(number < system->fusion.backups.count);
    return &system->fusion.backups.items[number];
}

static void assert_backup(const struct system *system, size_t number, uint32_t states,
                          unsigned events)
{
    assert_int_equal(backup_at(system, number)->machine->states, states);
    assert_int_equal(dfsm_event_count(backup_at(system, number)->machine), events);
}

/* Whichever way the machines are ordered and the events are numbered. */
static void parity_gets_two_and_four_states(void **state)
{
    (void)state;
    static const unsigned orders[6][3] = {{0, 1, 2}, {0, 2, 1}, {1, 0, 2},
                                          {1, 2, 0}, {2, 0, 1}, {2, 1, 0}};
    static const uint32_t parities[3][3] = {{1, 0, 1}, {0, 1, 1}, {1, 0, 0}};
    for (unsigned trial = 0; trial < 36; trial++) {
        struct system system = {0};
        for (size_t i = 0; i < 3; i++) {
            uint32_t weights[3];
            for (size_t k = 0; k < 3; k++)
                weights[orders[trial / 6][k]] = parities[orders[trial % 6][i]][k];
            vec_push(&system.primaries, machine_sum(2, weights, 3));
        }
        system_fuse(&system, (struct fusion_options){.faults = 2});
        assert_int_equal(system.fusion.backups.count, 2);
        assert_backup(&system, 0, 2, 1);
        assert_backup(&system, 1, 4, 3);
        system_free(&system);
    }
}

static void the_hybrid_has_seven_workers_for_replications_nine(void **state)
{
    (void)state;
    struct system system = system_parity();
    system_fuse(&system, (struct fusion_options){.faults = 2, .copies = 1});
    assert_int_equal(system.matcher.worker_count, 7);
    assert_string_equal(backup_at(&system, 1)->name, "p2_copy1");
    assert_ptr_equal(backup_at(&system, 1)->machine, &system.primaries.items[1]);
    assert_backup(&system, 3, 2, 1);
    system_fuse(&system, (struct fusion_options){.faults = 2, .copies = 2});
    assert_int_equal(system.matcher.worker_count, 9);
    system_free(&system);
}

static void duplicates_need_fewer_backups(void **state)
{
    (void)state;
    struct system system = {0};
    for (unsigned count = 1; count <= 4; count++) {
        vec_push(&system.primaries, machine_counter(5, 0));
        system_fuse(&system, (struct fusion_options){.faults = 2});
        assert_int_equal(system.fusion.backups.count, count < 3 ? 3 - count : 0);
    }
    system_free(&system);
}

static void a_primary_that_the_others_imply_stands_for_a_backup(void **state)
{
    (void)state;
    struct system system = system_parity();
    vec_push(&system.primaries, machine_counter(2, 1));
    system_fuse(&system, (struct fusion_options){.faults = 2});
    assert_int_equal(system.fusion.backups.count, 1);
    assert_backup(&system, 0, 4, 3);
    system_free(&system);
}

static void one_primary_is_its_own_backup(void **state)
{
    (void)state;
    struct system system = system_counters(1, 6);
    system_fuse(&system, (struct fusion_options){.faults = 3});
    assert_int_equal(system.fusion.backups.count, 3);
    vec_each (backup, &system.fusion.backups)
        assert_ptr_equal(backup->machine, &system.primaries.items[0]);
    system_free(&system);
}

static void one_state_needs_no_backup(void **state)
{
    (void)state;
    struct system system = system_counters(1, 1);
    system_fuse(&system, (struct fusion_options){.faults = 2});
    assert_int_equal(system.fusion.backups.count, 0);
    fusm_state lost = FUSM_LOST;
    assert_int_equal(fusm_recover(&system.matcher, &lost), FUSM_OK);
    assert_int_equal(lost, 0);
    system_free(&system);
}

static void identical_backups_share_one_table(void **state)
{
    (void)state;
    struct system system = system_counters(1, 2);
    vec_push(&system.primaries, machine_counter(3, 1));
    system_fuse(&system, (struct fusion_options){.faults = 3});
    assert_true(backup_at(&system, 0)->facts.is_product);
    assert_ptr_equal(backup_at(&system, 0)->machine, backup_at(&system, 1)->machine);
    assert_ptr_equal(backup_at(&system, 0)->machine, backup_at(&system, 2)->machine);
    system_free(&system);
}

/* As the paper's G: it corrects a crash among the primaries, which cannot tell its state. */
static void a_backup_outside_the_lattice_is_used(void **state)
{
    (void)state;
    struct system system = system_parity();
    vec_push(&system.given, machine_counter(4, 1));
    system_fuse(&system, (struct fusion_options){.faults = 1});
    assert_int_equal(system.fusion.backups.count, 1);
    assert_true(backup_at(&system, 0)->facts.outside);
    assert_int_equal(backup_at(&system, 0)->facts.corrects, 1);
    assert_int_equal(backup_at(&system, 0)->source_count, 0);
    system_free(&system);
}

static void thirty_two_counters_get_one_backup_of_three_states(void **state)
{
    (void)state;
    struct system system = system_counters(32, 3);
    system_fuse(&system, (struct fusion_options){.faults = 1, .method = METHOD_SEARCH});
    assert_int_equal(system.fusion.backups.count, 1);
    assert_backup(&system, 0, 3, 32);
    assert_int_equal(system.fusion.groups.items[0].product_states, 9);
    system_free(&system);
}

static void a_huge_product_is_split_and_still_takes_f_workers(void **state)
{
    (void)state;
    struct system system = system_counters(40, 5);
    system_fuse(&system, (struct fusion_options){2, .method = METHOD_SEARCH, .effort = 1000000});
    assert_true(system.fusion.groups.count > 1);
    assert_int_equal(system.matcher.worker_count, 42);
    uint32_t next = 0;
    vec_each (group, &system.fusion.groups) {
        assert_int_equal(group->first, next);
        assert_in_range(group->product_states, 1, UINT16_MAX);
        next += group->count;
    }
    assert_int_equal(next, 40);
    system_free(&system);
}

static void a_search_that_runs_out_says_so(void **state)
{
    (void)state;
    struct system system = system_counters(5, 3);
    system_fuse(&system, (struct fusion_options){2, .method = METHOD_SEARCH, .effort = 100});
    assert_int_equal(backup_at(&system, 0)->facts.minimal, OUTCOME_UNKNOWN);
    system_fuse(&system, (struct fusion_options){2, .method = METHOD_SEARCH});
    assert_int_equal(backup_at(&system, 0)->facts.minimal, OUTCOME_YES);
    assert_backup(&system, 0, 3, 5);
    system_free(&system);
}

/* Everything is a word, except the cells. */
static void the_other_byte_order_reverses_each_field(void **state)
{
    (void)state;
    for (uint32_t width = 1; width <= 2; width++) {
        struct system system = system_counters(1, width == 1 ? 5 : 300);
        vec_push(&system.primaries, machine_counter(2, 1));
        system_fuse(&system, (struct fusion_options){.faults = 2});
        const struct index_header *index = system.matcher.index;
        const struct index_group *group = index_at(index, index->groups);
        const struct index_layer *layer = index_at(index, group->layers);
        struct text other = {0};
        fusion_write_index(&system.fusion, __BYTE_ORDER__ != __ORDER_BIG_ENDIAN__, &other);
        assert_int_equal(other.size, system.index.size);
        for (size_t at = 0; at < other.size; at++) {
            bool is_cell = at >= layer->cells && at < layer->cells + layer->rows * 2 * width;
            assert_int_equal(other.bytes[at], system.index.bytes[at ^ (is_cell ? width - 1 : 3)]);
        }
        text_free(&other);
        system_free(&system);
    }
}

static void impossible_options_are_refused(void **state)
{
    (void)state;
    struct system system = system_parity();
    assert_false(system_try(&system, (struct fusion_options){.faults = MAX_FAULTS + 1}));
    assert_false(system_try(&system, (struct fusion_options){.faults = 1, .copies = 2}));
    assert_false(system_try(&system, (struct fusion_options){2, 1, .incremental = true}));
    vec_push(&system.given, machine_counter(7, 3));
    assert_false(system_try(&system, (struct fusion_options){.faults = 1, .group_states = 55}));
    assert_true(system_try(&system, (struct fusion_options){.faults = 1, .group_states = 56}));
    system_free(&system);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(parity_gets_two_and_four_states),
        cmocka_unit_test(the_hybrid_has_seven_workers_for_replications_nine),
        cmocka_unit_test(duplicates_need_fewer_backups),
        cmocka_unit_test(a_primary_that_the_others_imply_stands_for_a_backup),
        cmocka_unit_test(one_primary_is_its_own_backup),
        cmocka_unit_test(one_state_needs_no_backup),
        cmocka_unit_test(identical_backups_share_one_table),
        cmocka_unit_test(a_backup_outside_the_lattice_is_used),
        cmocka_unit_test(thirty_two_counters_get_one_backup_of_three_states),
        cmocka_unit_test(a_huge_product_is_split_and_still_takes_f_workers),
        cmocka_unit_test(a_search_that_runs_out_says_so),
        cmocka_unit_test(the_other_byte_order_reverses_each_field),
        cmocka_unit_test(impossible_options_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
