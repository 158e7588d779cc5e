/* The fusion pass against the brute-force checker, on seeded random machines. */
#include "brute.h"

#include <limits.h>
#include <string.h>

static void check_workers_are_dense(const fusm_matcher *m)
{
    for (size_t worker = 0; worker < m->worker_count; worker++) {
        bool used = false;
        for (size_t i = 0; i < m->machine_count; i++)
            used |= m->machines[i].worker == worker;
        assert_true(used);
    }
}

static unsigned claimed_distance(const struct fusion *fusion)
{
    unsigned distance = UINT_MAX;
    for (size_t g = 0; g < fusion->groups.count; g++)
        distance = MIN(distance, fusion->groups.items[g].distance);
    return distance;
}

/* Closure, distance and every claim of minimality. Returns how many backups were reduced. */
static unsigned check_system(const struct system *system)
{
    const struct fusion *fusion = &system->fusion;
    struct map rows = brute_reach(system->machines.items, system->machines.count);
    assert_true(claimed_distance(fusion) > fusion->faults);
    assert_true(brute_distance(system, &rows) >= claimed_distance(fusion));
    check_workers_are_dense(&system->matcher);

    bool one_search = fusion->groups.count == 1 && fusion->groups.items[0].layers.count == 1;
    unsigned reduced = 0;
    for (size_t b = 0; b < fusion->backups.count; b++) {
        const struct backup *backup = &fusion->backups.items[b];
        size_t machine = fusion->primary_count + b;
        if (backup->source_count > 0)
            assert_true(brute_determines(&rows, backup->sources, backup->source_count, machine));
        else
            assert_true(backup->facts.outside);
        one_search &= backup->facts.decomposed != OUTCOME_YES;
    }
    for (size_t b = 0; b < fusion->backups.count; b++) {
        const struct backup_facts *facts = &fusion->backups.items[b].facts;
        reduced += facts->kind != BACKUP_COPY && !facts->is_product;
        if (one_search && facts->minimal == OUTCOME_YES)
            assert_false(brute_can_shrink(system, &rows, fusion->primary_count + b));
    }
    map_free(&rows);
    return reduced;
}

/* Theorem 4 of the paper: f + 1 less the primaries' own distance are needed, and enough. */
static void backups_are_closed_few_and_minimal(void **state)
{
    (void)state;
    struct random random = {1};
    unsigned reduced = 0, fewer = 0;
    for (unsigned trial = 0; trial < 600; trial++) {
        struct system system = system_random(&random, 1 + trial % 4, 4 - trial % 4 / 3);
        system_fuse(&system, (struct fusion_options){0});
        struct map rows = brute_reach(system.machines.items, system.machines.count);
        unsigned own = brute_distance(&system, &rows), faults = 1 + random_below(&random, 4);

        system_fuse(&system, (struct fusion_options){faults, .method = METHOD_SEARCH});
        assert_int_equal(system.fusion.backups.count, own > faults ? 0 : faults + 1 - own);
        assert_int_equal(system.fusion.groups.items[0].product_states, map_count(&rows));
        if (own != UINT_MAX)
            assert_int_equal(claimed_distance(&system.fusion), MAX(own, faults + 1));
        vec_each (backup, &system.fusion.backups) {
            assert_int_equal(backup->facts.minimal, OUTCOME_YES);
            assert_int_equal(backup->facts.is_product, backup->machine->states == map_count(&rows));
        }
        reduced += check_system(&system);
        fewer += system.fusion.backups.count < faults;
        map_free(&rows);
        system_free(&system);
    }
    assert_true(reduced > 100 && fewer > 30);
}

static void every_option_keeps_the_promise(void **state)
{
    (void)state;
    struct random random = {2};
    for (unsigned trial = 0; trial < 800; trial++) {
        struct system system = system_random(&random, 2 + random_below(&random, 3), 3);
        struct fusion_options options = {.faults = 1 + random_below(&random, 4)};
        options.incremental = trial % 4 == 0;
        if (!options.incremental)
            options.copies = random_below(&random, 2) * random_below(&random, options.faults + 1);
        options.group_states = random_below(&random, 2) * random_below(&random, 20);
        options.effort = random_below(&random, 2) * random_below(&random, 3000);
        options.decompose = random_below(&random, 4) == 0;
        options.delta_states = random_below(&random, 2) * random_below(&random, 10);
        options.delta_events = random_below(&random, 2) * random_below(&random, 3);
        system_fuse(&system, options);
        check_system(&system);
        if (options.decompose == 0)
            assert_true(system.matcher.worker_count <=
                        system.primaries.count * (options.copies + 1) + options.faults -
                            options.copies);
        system_free(&system);
    }
}

static bool covers_weakest_edges(const struct map *rows, size_t primaries, unsigned weight,
                                 const uint32_t *partition)
{
    for (uint32_t a = 0; a < map_count(rows); a++)
        for (uint32_t b = 0; b < a; b++) {
            unsigned differ = 0;
            for (size_t i = 0; i < primaries; i++)
                differ += brute_row(rows, a)[i] != brute_row(rows, b)[i];
            if (differ == weight && partition[a] == partition[b])
                return false;
        }
    return true;
}

/* Whether the whole lattice holds a first backup within these limits. */
static bool backup_exists(const struct system *system, const struct map *rows,
                          const struct dfsm *product, int64_t states, int64_t events)
{
    struct map lattice = brute_lattice(product);
    bool exists = false;
    for (uint32_t p = 0; p < map_count(&lattice); p++) {
        const uint32_t *partition = brute_row(&lattice, p);
        exists |= brute_blocks(product, partition) <= states &&
                  brute_events(product, partition) <= events &&
                  covers_weakest_edges(rows, system->primaries.count, 1, partition);
    }
    map_free(&lattice);
    return exists;
}

static void reductions_are_found_just_if_they_exist(void **state)
{
    (void)state;
    struct random random = {3};
    unsigned outcomes[OUTCOME_UNKNOWN + 1] = {0};
    for (unsigned trial = 0; trial < 500; trial++) {
        struct system system = system_random(&random, 2 + trial % 2, 3);
        struct fusion_options options = {.faults = 1,
                                         .delta_states = 1 + random_below(&random, 8),
                                         .delta_events = random_below(&random, 3)};
        system_fuse(&system, options);
        struct map rows = brute_reach(system.machines.items, system.primaries.count);
        struct dfsm product = brute_product(system.machines.items, system.primaries.count, &rows);
        int64_t states = (int64_t)product.states - options.delta_states;
        int64_t events = (int64_t)dfsm_event_count(&product) - options.delta_events;
        vec_each (backup, &system.fusion.backups) {
            bool exists = backup_exists(&system, &rows, &product, states, events);
            assert_int_equal(backup->facts.deltas_met, exists ? OUTCOME_YES : OUTCOME_NO);
            assert_int_equal(backup->machine->states <= states &&
                                 dfsm_event_count(backup->machine) <= events,
                             exists);
            outcomes[backup->facts.deltas_met]++;
        }
        dfsm_free(&product);
        map_free(&rows);
        system_free(&system);
    }
    assert_true(outcomes[OUTCOME_YES] > 30 && outcomes[OUTCOME_NO] > 30);
}

/* Whether each pair of states is separated by some closed partition with few enough events. */
static bool decomposition_exists(const struct dfsm *machine, int64_t events)
{
    struct map lattice = brute_lattice(machine);
    bool *few = NEW(bool, map_count(&lattice)), exists = true;
    for (uint32_t p = 0; p < map_count(&lattice); p++)
        few[p] = brute_events(machine, brute_row(&lattice, p)) <= events;
    for (uint32_t a = 0; a < machine->states; a++)
        for (uint32_t b = 0; b < a; b++) {
            bool separated = false;
            for (uint32_t p = 0; p < map_count(&lattice); p++)
                separated |= few[p] && brute_row(&lattice, p)[a] != brute_row(&lattice, p)[b];
            exists &= separated;
        }
    free(few);
    map_free(&lattice);
    return exists;
}

/* The one backup of one primary is that primary, so this decomposes any machine. */
static void decompositions_are_found_just_if_they_exist(void **state)
{
    (void)state;
    struct random random = {4};
    unsigned found = 0, refused = 0;
    for (unsigned trial = 0; trial < 300; trial++) {
        struct system factors = system_random(&random, 2 + trial % 2, 3), system = {0};
        system_fuse(&factors, (struct fusion_options){0});
        struct map rows = brute_reach(factors.machines.items, factors.machines.count);
        vec_push(&system.primaries,
                 brute_product(factors.machines.items, factors.machines.count, &rows));
        unsigned fewer = 1 + random_below(&random, 2);
        int64_t events = (int64_t)dfsm_event_count(&system.primaries.items[0]) - fewer;
        bool exists = decomposition_exists(&system.primaries.items[0], events);

        system_fuse(&system, (struct fusion_options){.faults = 1, .decompose = fewer});
        vec_each (backup, &system.fusion.backups) {
            assert_int_equal(backup->facts.decomposed, exists ? OUTCOME_YES : OUTCOME_NO);
            assert_int_equal(dfsm_event_count(backup->machine) <= events, exists);
        }
        check_system(&system);
        found += exists;
        refused += !exists;
        map_free(&rows);
        system_free(&factors);
        system_free(&system);
    }
    assert_true(found > 30 && refused > 30);
}

/* The distance of the primaries with one backup, or with all of them if `given` is SIZE_MAX. */
static unsigned distance_with(const struct system *system, size_t given)
{
    struct system alone = {0};
    for (size_t i = 0; i < system->primaries.count; i++)
        vec_push(&alone.primaries, dfsm_copy(&system->primaries.items[i]));
    for (size_t i = 0; i < system->given.count; i++)
        if (given == i || given == SIZE_MAX)
            vec_push(&alone.given, dfsm_copy(&system->given.items[i]));
    system_fuse(&alone, (struct fusion_options){0});
    struct map rows = brute_reach(alone.machines.items, alone.machines.count);
    unsigned distance = brute_distance(&alone, &rows);
    map_free(&rows);
    system_free(&alone);
    return distance;
}

static void given_backups_are_judged_rightly(void **state)
{
    (void)state;
    static const uint32_t primaries[] = {0, 1, 2};
    struct random random = {5};
    unsigned outside = 0, useful = 0;
    for (unsigned trial = 0; trial < 400; trial++) {
        struct system system = system_random(&random, 3, 2 + trial % 2);
        for (unsigned i = 0; i <= trial % 3 / 2; i++)
            vec_push(&system.given, machine_random(&random, 2 + trial % 3));
        system_fuse(&system, (struct fusion_options){.faults = 1 + random_below(&random, 3)});
        check_system(&system);
        struct map rows = brute_reach(system.machines.items, system.machines.count);
        bool any_edge = distance_with(&system, SIZE_MAX) != UINT_MAX;
        for (size_t i = 0; i < system.given.count && any_edge; i++) {
            const struct backup_facts *facts = &system.fusion.backups.items[i].facts;
            assert_int_equal(facts->outside, !brute_determines(&rows, primaries, 3, 3 + i));
            assert_int_equal(facts->corrects, distance_with(&system, i) - 1);
            assert_int_equal(system.fusion.given_corrects, distance_with(&system, SIZE_MAX) - 1);
            outside += facts->outside;
            useful += facts->corrects > 0;
        }
        map_free(&rows);
        system_free(&system);
    }
    assert_true(outside > 30 && useful > 30);
}

static void the_same_machines_give_the_same_index(void **state)
{
    (void)state;
    struct system a = system_counters(12, 3), b = system_counters(12, 3);
    struct fusion_options options = {2, .method = METHOD_SEARCH, .effort = 300000};
    system_fuse(&a, options);
    system_fuse(&b, options);
    assert_int_equal(a.index.size, b.index.size);
    assert_memory_equal(a.index.bytes, b.index.bytes, a.index.size);
    system_free(&a);
    system_free(&b);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(backups_are_closed_few_and_minimal),
        cmocka_unit_test(every_option_keeps_the_promise),
        cmocka_unit_test(reductions_are_found_just_if_they_exist),
        cmocka_unit_test(decompositions_are_found_just_if_they_exist),
        cmocka_unit_test(given_backups_are_judged_rightly),
        cmocka_unit_test(the_same_machines_give_the_same_index),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
