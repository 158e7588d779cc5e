/* Codes for counters: what is found, how small it is, and the brute-force checker's verdict. */
#include "brute.h"
#include "counting.h"

#include "fusion/codes/linear_code.h"
#include "support/bits.h"

/* ---- Finding counters ---- */

static bool is_counter_by_definition(const struct dfsm *machine)
{
    bool is = machine->states > 1;
    for (uint32_t c = 0; c < machine->classes; c++)
        for (uint32_t s = 0; s < machine->states; s++) {
            const uint32_t *next = machine->next;
            for (uint32_t t = 0; t < s; t++)
                is &= next[dfsm_edge(machine, s, c)] != next[dfsm_edge(machine, t, c)];
            for (uint32_t d = 0; d < c; d++)
                is &= next[dfsm_edge(machine, next[dfsm_edge(machine, s, c)], d)] ==
                      next[dfsm_edge(machine, next[dfsm_edge(machine, s, d)], c)];
        }
    struct map rows = brute_reach(&machine, 1);
    is &= map_count(&rows) == machine->states;
    map_free(&rows);
    return is;
}

static bool check_finding(struct dfsm *machine)
{
    struct arena arena = {0};
    struct counter counter;
    bool found = counter_find(&counter, machine, &arena);
    assert_int_equal(found, is_counter_by_definition(machine));
    for (uint32_t s = 0; found && s < machine->states; s++) {
        assert_true(counter.elements[s] < machine->states);
        for (uint32_t t = 0; t < s; t++)
            assert_int_not_equal(counter.elements[s], counter.elements[t]);
    }
    arena_free(&arena);
    dfsm_free(machine);
    return found;
}

/* Exchanging two targets leaves permutations, which then seldom commute. */
static void counters_are_told_from_other_machines(void **state)
{
    (void)state;
    struct random random = {1};
    unsigned found = 0, refused = 0;
    for (unsigned trial = 0; trial < 3000; trial++) {
        uint32_t moduli[4] = {0};
        for (unsigned i = 0; i <= trial % 3; i++)
            moduli[i] = 2 + random_below(&random, trial % 3 == 2 ? 5 : 15);
        struct dfsm machine = counting_machine(&random, moduli, 0, 1 + random_below(&random, 5));
        uint32_t c = random_below(&random, machine.classes);
        uint32_t *a = &machine.next[dfsm_edge(&machine, random_below(&random, machine.states), c)];
        uint32_t *b = &machine.next[dfsm_edge(&machine, random_below(&random, machine.states), c)];
        uint32_t was = *a;
        if (trial % 4 < 2)
            *a = *b;
        if (trial % 4 == 0)
            *b = was;
        ++*(check_finding(&machine) ? &found : &refused);
    }
    assert_true(found > 1000 && refused > 1000);
}

/* ---- Small cases, by brute force ---- */

static uint64_t backup_bits(const struct system *system)
{
    uint64_t bits = 0;
    vec_each (backup, &system->fusion.backups)
        bits += backup->facts.kind == BACKUP_COPY ? 0 : bits_for(backup->machine->states);
    return bits;
}

static void check_closure_and_distance(const struct system *system)
{
    const struct fusion *fusion = &system->fusion;
    fusion_check(fusion);
    struct map rows = brute_reach(system->machines.items, system->machines.count);
    assert_true(brute_distance(system, &rows) > fusion->faults);
    for (size_t b = 0; b < fusion->backups.count; b++) {
        const struct backup *backup = &fusion->backups.items[b];
        assert_true(brute_determines(&rows, backup->sources, backup->source_count,
                                     fusion->primary_count + b));
    }
    assert_int_equal(system->matcher.worker_count, fusion->primary_count * (fusion->copies + 1) +
                                                       fusion->faults - fusion->copies);
    map_free(&rows);
}

static void codes_are_closed_and_far_enough_apart(void **state)
{
    (void)state;
    struct random random = {2};
    unsigned split = 0, balanced = 0;
    for (unsigned trial = 0; trial < 500; trial++) {
        struct system system = counting_system(&random, 200 >> trial % 3, trial % 3);
        struct fusion_options options = {1 + random_below(&random, 6), .method = METHOD_CODE};
        options.copies = trial % 4 == 0 ? random_below(&random, options.faults) : 0;
        options.group_states = trial % 2 * random_below(&random, 40);
        system_fuse(&system, options);
        check_closure_and_distance(&system);
        const struct linear_code *code = fusion_coded_group(&system.fusion)->code;
        split += code->machines.count > code->backups;
        balanced += vec_last(&code->components.items[0].members).multiplier > 1;
        system_free(&system);
    }
    assert_true(split > 30 && balanced > 5);
}

/* The search also shows that the lower bound holds for backups that are not ours. */
static void a_code_is_taken_just_where_it_is_better(void **state)
{
    (void)state;
    struct random random = {3};
    unsigned taken = 0, left = 0, tight = 0;
    for (unsigned trial = 0; trial < 400; trial++) {
        unsigned others = trial % 3 == 0, faults = 1 + random_below(&random, 4);
        struct system system = counting_system(&random, 150, others);
        struct fusion_options options = {faults, .copies = trial % 5 == 0 ? faults / 2 : 0};
        options.group_states = trial % 2 * 32;
        uint64_t bits[METHOD_CODE + 1], machines[METHOD_CODE + 1], least = 0;
        for (int method = METHOD_CODE; method >= METHOD_SMALLER; method--) {
            options.method = method;
            system_fuse(&system, options);
            bits[method] = backup_bits(&system);
            machines[method] = system.fusion.backups.count;
            if (method == METHOD_CODE && others == 0)
                least = linear_code_least_bits(fusion_coded_group(&system.fusion)->code, faults,
                                               options.copies);
            assert_true(bits[method] >= least);
        }
        bool coded = fusion_coded_group(&system.fusion);
        assert_int_equal(bits[METHOD_SMALLER], bits[coded ? METHOD_CODE : METHOD_SEARCH]);
        assert_true(bits[METHOD_SMALLER] <= bits[METHOD_SEARCH]);
        assert_true(machines[METHOD_SMALLER] <= machines[METHOD_SEARCH]);
        if (bits[METHOD_CODE] + 1 < bits[METHOD_SEARCH] &&
            machines[METHOD_CODE] <= machines[METHOD_SEARCH])
            assert_true(coded);
        ++*(coded ? &taken : &left);
        tight += least > 0 && least == bits[METHOD_SMALLER];
        system_free(&system);
    }
    assert_true(taken > 30 && left > 100 && tight > 30);
}

/* ---- Sizes ---- */

static void counters_get_f_small_backups(void **state)
{
    (void)state;
    static const struct {
        uint32_t count, modulus, faults, bits, least_bits, largest;
    } cases[] = {
        {100, 3, 1, 2, 2, 3},     {100, 3, 2, 10, 8, 243},    {100, 3, 4, 26, 16, 243},
        {242, 3, 2, 10, 10, 243}, {100, 3, 32, 250, 78, 243}, {255, 2, 2, 9, 8, 256},
        {100, 4, 2, 16, 14, 256}, {100, 4, 4, 44, 26, 4096},  {100, 5, 3, 17, 12, 125},
        {100, 6, 2, 18, 15, 432}, {100, 12, 2, 26, 22, 6912}, {100, 101, 2, 14, 14, 101},
        {6, 7, 2, 6, 6, 7},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct system system = system_counters(cases[i].count, cases[i].modulus);
        system_fuse(&system, (struct fusion_options){.faults = cases[i].faults});
        const struct linear_code *code = fusion_coded_group(&system.fusion)->code;
        uint32_t largest = 0;
        vec_each (backup, &system.fusion.backups)
            largest = MAX(largest, backup->machine->states);
        assert_int_equal(system.fusion.backups.count, cases[i].faults);
        assert_int_equal(backup_bits(&system), cases[i].bits);
        assert_int_equal(linear_code_least_bits(code, cases[i].faults, 0), cases[i].least_bits);
        assert_int_equal(largest, cases[i].largest);
        assert_true(system.index.size + system.code.size < 64 << 10);
        system_free(&system);
    }
}

/* Each event moves two neighbours, so the last counter follows from the others, as a sum would. */
static void shared_events_leave_a_lower_bound(void **state)
{
    (void)state;
    struct system system = {0};
    for (unsigned i = 0; i < 100; i++) {
        struct dfsm counter = machine_counter(3, (uint8_t)MIN(i, 98));
        counter.class_of[i > 0 ? i - 1 : 0] = counter.class_of[MIN(i, 98)];
        vec_push(&system.primaries, counter);
    }
    system_fuse(&system, (struct fusion_options){.faults = 2});
    assert_int_equal(linear_code_least_bits(fusion_coded_group(&system.fusion)->code, 2, 0), 7);
    system_free(&system);
}

/* Were all sums taken modulo 256, the second backup would have 56 bits. */
static void one_wide_counter_widens_only_one_sum(void **state)
{
    (void)state;
    struct system system = system_counters(100, 2);
    vec_push(&system.primaries, machine_counter(256, 100));
    system_fuse(&system, (struct fusion_options){.faults = 2});
    assert_int_equal(system.fusion.backups.count, 2);
    assert_int_equal(backup_bits(&system), 8 + 8 + 6);
    system_free(&system);
}

static void counters_are_found_between_other_machines(void **state)
{
    (void)state;
    struct system system = {0};
    for (unsigned k = 0; k < 40; k++) {
        struct dfsm last_was = dfsm_new(2, 2);
        last_was.class_of[k] = 1;
        last_was.next[dfsm_edge(&last_was, 0, 1)] = last_was.next[dfsm_edge(&last_was, 1, 1)] = 1;
        vec_push(&system.primaries, last_was);
        vec_push(&system.primaries, machine_counter(3, (uint8_t)k));
    }
    system_fuse(&system, (struct fusion_options){.faults = 2});
    assert_int_equal(system.fusion.groups.count, 2);
    assert_int_equal(system.fusion.groups.items[0].product_states, 41);
    assert_int_equal(fusion_coded_group(&system.fusion)->count, 40);
    assert_int_equal(system.matcher.worker_count, 82);
    system_free(&system);
}

static void options_of_the_search_keep_the_search(void **state)
{
    (void)state;
    static const struct fusion_options options[] = {{2, .incremental = true},
                                                    {2, .decompose = 1},
                                                    {2, .delta_states = 1},
                                                    {2, .delta_events = 1},
                                                    {2, .copies = 2}};
    struct system system = system_counters(4, 5);
    for (size_t i = 0; i < COUNT_OF(options); i++) {
        struct fusion_options forced = options[i];
        forced.method = METHOD_CODE;
        system_fuse(&system, forced);
        assert_null(fusion_coded_group(&system.fusion));
    }
    system_free(&system);
}

/* Everything is a word, except the weights. */
static void the_other_byte_order_reverses_each_field(void **state)
{
    (void)state;
    struct system system = system_counters(21, 9);
    system_fuse(&system, (struct fusion_options){.faults = 3});
    const struct linear_table *table = system.linear.table;
    const struct linear_component *component = linear_at(table, table->components);
    size_t weights = sizeof(uint64_t) * component->words * component->term_count;
    struct text other = {0};
    fusion_write_code(&system.fusion, __BYTE_ORDER__ != __ORDER_BIG_ENDIAN__, &other);
    assert_int_equal(other.size, system.code.size);
    for (size_t at = 0; at < other.size; at++)
        assert_int_equal(other.bytes[at],
                         system.code.bytes[at ^ (at - component->weights < weights ? 7 : 3)]);
    text_free(&other);
    system_free(&system);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(counters_are_told_from_other_machines),
        cmocka_unit_test(codes_are_closed_and_far_enough_apart),
        cmocka_unit_test(a_code_is_taken_just_where_it_is_better),
        cmocka_unit_test(counters_get_f_small_backups),
        cmocka_unit_test(shared_events_leave_a_lower_bound),
        cmocka_unit_test(one_wide_counter_widens_only_one_sum),
        cmocka_unit_test(counters_are_found_between_other_machines),
        cmocka_unit_test(options_of_the_search_keep_the_search),
        cmocka_unit_test(the_other_byte_order_reverses_each_field),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
