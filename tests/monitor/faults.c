/* The C interface on random specs: it gives the naive twin's reports, while each key's words are
 * lost, falsified, saved and loaded between the steps. */
#include "monitor/random_case.h"
#include "monitor/timed.h"
#include "support/map.h"

enum {
    SEEDS = 12,
    LINES = 150,
};

struct application {
    const fusm_matcher *matcher;
    const struct schema *schema;
    struct random random;
    size_t words, line;
    void *scratch;
    struct map keys; /* the spec's number for the key, and then its text */
    VEC(fusm_state *) states;
    VEC(uint64_t) dues;
    uint32_t current;
    string_vec rows;
    struct arena arena;
};

static int add_row(void *user, size_t primary, uint64_t time)
{
    struct application *app = user;
    (void)time;
    const char *key = map_key(&app->keys, app->current, NULL);
    vec_push(&app->rows, arena_printf(&app->arena, "%zu\tm%zu\t%s", app->line, primary, key + 1));
    return 0;
}

/* ---- Faults ---- */

/* Loses or falsifies the words of workers, as far as a lost one at 1 and a wrong one at `price` fit
 * the faults. Returns whether anything changed. */
static bool harm(struct application *app, fusm_state *states, unsigned price)
{
    const fusm_matcher *m = app->matcher;
    size_t worker = random_below(&app->random, (uint32_t)fusm_workers(m));
    bool changed = false;
    for (unsigned left = fusm_faults(m), cost = 0; left > 0; left -= cost) {
        bool wrong = left >= price && random_below(&app->random, 2);
        cost = wrong ? price : 1;
        worker = (worker + 1 + random_below(&app->random, 3)) % fusm_workers(m);
        for (size_t i = 0; i < app->words; i++) {
            if (fusm_worker(m, i) != worker || (wrong && random_below(&app->random, 2)))
                continue;
            fusm_state old = states[i];
            states[i] = wrong ? random_below(&app->random, fusm_state_count(m, i)) : FUSM_LOST;
            changed |= states[i] != old;
        }
    }
    return changed;
}

static void survive_faults(struct application *app, fusm_state *states)
{
    const fusm_matcher *m = app->matcher;
    size_t size = app->words * sizeof *states;
    fusm_state *copy = alloc_copy(states, size, 1);
    if (harm(app, copy, 1))
        assert_int_equal(fusm_step(m, copy, &(fusm_event){0}, NULL, app->scratch,
                                   fusm_scratch_size(m), NULL, NULL),
                         FUSM_FAULTY);
    memcpy(copy, states, size);
    harm(app, copy, 2);
    assert_int_equal(fusm_recover(m, copy), FUSM_OK);
    assert_memory_equal(copy, states, size);

    void *saved = NEW(char, fusm_save_size(m));
    assert_int_equal(fusm_save(m, states, 0, saved, fusm_save_size(m)), FUSM_OK);
    memset(copy, UINT8_MAX, size);
    assert_int_equal(fusm_load(m, copy, NULL, saved, fusm_save_size(m)), FUSM_OK);
    assert_memory_equal(copy, states, size);
    free(saved);
    free(copy);
}

/* ---- The application ---- */

static void step(struct application *app, uint32_t key, fusm_event event)
{
    fusm_state *states = app->states.items[key];
    app->current = key;
    event.key = *(const uint8_t *)map_key(&app->keys, key, NULL);
    if (random_below(&app->random, 8) == 0)
        survive_faults(app, states);
    assert_int_equal(fusm_step(app->matcher, states, &event, &app->dues.items[key], app->scratch,
                               fusm_scratch_size(app->matcher), add_row, app),
                     FUSM_OK);
    bool at_start = true;
    for (size_t i = 0; i < app->words; i++)
        at_start &= states[i] == 0;
    assert_int_equal(at_start, app->dues.items[key] == 0);
    assert_true(at_start || event.event == FUSM_END || app->dues.items[key] > event.time);
}

static void feed_key(struct application *app, const char *key, fusm_event event)
{
    bool added = false;
    uint32_t number = map_add(&app->keys, key, strlen(key + 1) + 2, &added);
    if (added) {
        vec_push(&app->states, NEW(fusm_state, app->words));
        vec_push(&app->dues, 0);
    }
    step(app, number, event);
}

static void feed_line(struct application *app, const struct random_case *sample,
                      const struct case_line *line, uint64_t clock)
{
    fusm_value fields[5] = {{0}};
    for (size_t i = 0; i < app->schema->field_count; i++) {
        char name = *app->schema->fields[i].name;
        int value = name == 'v' ? line->v : name == 'n' ? line->n : -1;
        const char *text = arena_printf(&app->arena, "%d", value);
        fields[i] = (fusm_value){value >= 0 ? text : NULL, strlen(text)};
    }
    bool fed[CASE_KEYS] = {0};
    for (size_t i = 0; i < CASE_MONITORS; i++) {
        char key[17] = {(char)app->schema->monitors[i].key};
        if (!fed[sample->monitors[i].key] && case_key_text(line, sample->monitors[i].key, key + 1))
            feed_key(app, key, (fusm_event){(size_t)line->event, 0, clock, fields});
        fed[sample->monitors[i].key] = true;
    }
}

static void feed_log(struct application *app, const struct random_case *sample)
{
    uint64_t clock = 0;
    vec_each (line, &sample->lines) {
        app->line++;
        clock = (uint64_t)MAX((int64_t)clock, line->time);
        for (uint32_t key = 0; key < app->dues.count; key++)
            if (app->dues.items[key] != 0 && app->dues.items[key] <= clock)
                step(app, key, (fusm_event){.event = FUSM_NO_EVENT, .time = clock});
        if (line->event >= 0)
            feed_line(app, sample, line, clock);
    }
    for (uint32_t key = 0; key < app->dues.count; key++)
        step(app, key, (fusm_event){.event = FUSM_END, .time = clock});
}

static int compare_rows(const void *a, const void *b)
{
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

/* The application has an order of its own. */
static void assert_same_reports(string_vec *rows, struct text *expected)
{
    string_vec wanted = {0};
    for (char *rest = expected->bytes, *row; (row = strtok_r(rest, "\n", &rest));)
        vec_push(&wanted, row);
    assert_int_equal(rows->count, wanted.count);
    if (rows->items && wanted.items) {
        qsort((void *)rows->items, rows->count, sizeof *rows->items, compare_rows);
        qsort((void *)wanted.items, wanted.count, sizeof *wanted.items, compare_rows);
        for (size_t i = 0; i < wanted.count; i++)
            assert_string_equal(rows->items[i], wanted.items[i]);
    }
    vec_free(&wanted);
}

static void an_application_agrees_with_the_naive_twin(void **state)
{
    (void)state;
    const char *more = getenv("FUSM_MONITOR_SEEDS");
    for (uint64_t seed = 0; seed < (more ? strtoull(more, NULL, 10) : SEEDS); seed++) {
        struct random_case sample = random_case_new(200000 + seed, LINES);
        struct text expected = naive_rows(&sample);
        struct compiled compiled;
        compile_spec(&compiled, write_text("case.fusm", sample.spec.bytes),
                     (struct spec_options){0});
        struct application app = {compiled.matcher,
                                  compiled.compilation.spec.schema,
                                  {seed},
                                  .words = fusm_machines(compiled.matcher),
                                  .scratch = NEW(char, fusm_scratch_size(compiled.matcher))};
        feed_log(&app, &sample);
        assert_same_reports(&app.rows, &expected);
        vec_each (states, &app.states)
            free(*states);
        free(app.scratch);
        vec_free(&app.states);
        vec_free(&app.dues);
        vec_free(&app.rows);
        map_free(&app.keys);
        arena_free(&app.arena);
        compiled_free(&compiled);
        text_free(&expected);
        random_case_free(&sample);
    }
}

/* ---- Single cases ---- */

static const char every_clause[] = "field v = json \"v\"; event a; event b, repeat v; expire 1h;\n"
                                   "pattern p = ^ a+ b | b a{3}, within 1m, throttle 1s;\n"
                                   "pattern q = a | b, count 3, distinct 2 v, within 1m, idle 1s;\n"
                                   "pattern r = b, count 2;\n";

static int stop(void *user, size_t primary, uint64_t time)
{
    (void)user, (void)primary, (void)time;
    return 1;
}

/* Without backups nothing is noticed, so the sanitizers must see to it that no word misleads. */
static void any_words_take_a_step(void **state)
{
    (void)state;
    struct compiled compiled;
    struct random random = {3};
    struct arena arena = {0};
    compile_spec(&compiled,
                 write_text("any.fusm", arena_printf(&arena, "faults 0; %s", every_clause)),
                 (struct spec_options){0});
    const fusm_matcher *m = compiled.matcher;
    size_t size = fusm_monitor_table(m)->row_size + sizeof(uint64_t);
    fusm_state *states = NEW(fusm_state, fusm_machines(m));
    char *scratch = NEW(char, size + 1);
    for (size_t round = 0; round < 20000; round++) {
        for (size_t i = 0; i < fusm_machines(m); i++)
            if (random_below(&random, 4) == 0)
                states[i] = random_below(&random, fusm_state_count(m, i));
        fusm_event event = {round % 2, 0, random_next(&random) >> (4 + round % 60),
                            &(fusm_value){"7", 1}};
        assert_int_equal(fusm_step(m, states, &event, NULL, scratch + 1, size, NULL, NULL),
                         FUSM_OK);
        assert_int_equal(fusm_check(m, states), FUSM_OK);
    }
    free(states);
    free(scratch);
    arena_free(&arena);
    compiled_free(&compiled);
}

static void a_call_that_fails_changes_nothing(void **state)
{
    (void)state;
    struct compiled compiled;
    compile_spec(&compiled, write_text("every.fusm", every_clause), (struct spec_options){0});
    const fusm_matcher *m = compiled.matcher;
    size_t size = fusm_scratch_size(m), words = fusm_machines(m);
    fusm_state *states = NEW(fusm_state, words), *start = NEW(fusm_state, words);
    void *scratch = NEW(char, size);
    fusm_event twice = {1, 0, 5, &(fusm_value){"2", 1}};
    const fusm_event wrong[] = {{.event = 2}, {.key = 1}, {.time = FUSM_NEVER}};
    for (size_t i = 0; i < COUNT_OF(wrong); i++)
        assert_int_equal(fusm_step(m, states, &wrong[i], NULL, scratch, size, NULL, NULL),
                         FUSM_INVALID);
    assert_int_equal(fusm_step(m, states, &twice, NULL, scratch, 8, NULL, NULL), FUSM_INVALID);
    assert_int_equal(fusm_step(m, states, &twice, NULL, scratch, size, stop, NULL), FUSM_STOPPED);
    assert_int_equal(fusm_feed(m, states, 0, "\1", 1, NULL, NULL), FUSM_INVALID);
    assert_int_equal(fusm_feed_one(m, 0, states, 0, "\1", 1, NULL, NULL), FUSM_INVALID);
    assert_int_equal(fusm_finish(m, states, 0, NULL, NULL), FUSM_INVALID);
    assert_memory_equal(states, start, words * sizeof *states);
    for (size_t i = 0; i < words; i++)
        start[i] = states[i] = fusm_worker(m, i) < 3 ? FUSM_LOST : 0;
    assert_int_equal(fusm_recover(m, states), FUSM_UNRECOVERABLE);
    assert_memory_equal(states, start, words * sizeof *states);
    free(states);
    free(start);
    free(scratch);
    compiled_free(&compiled);
}

static void plain_monitors_take_steps_too(void **state)
{
    (void)state;
    struct compiled compiled;
    compile_spec(&compiled, write_text("plain.fusm", "event a; event b; pattern p = a a;"),
                 (struct spec_options){0});
    const fusm_matcher *m = compiled.matcher;
    fusm_state states[3] = {0};
    uint64_t due = 1;
    assert_int_equal(fusm_step(m, states, &(fusm_event){0}, &due, NULL, 0, stop, NULL), FUSM_OK);
    assert_true(due == FUSM_NEVER);
    assert_int_equal(fusm_step(m, states, &(fusm_event){0}, &due, NULL, 0, stop, NULL),
                     FUSM_STOPPED);
    assert_int_equal(fusm_step(m, states, &(fusm_event){.event = 1}, &due, NULL, 0, stop, NULL),
                     FUSM_OK);
    assert_int_equal(due, 0);
    compiled_free(&compiled);
}

static void a_scan_repairs_a_row_in_its_memory(void **state)
{
    (void)state;
    struct compiled compiled;
    struct diag diag = {0};
    struct reports reports = {0};
    struct timed_monitors timed;
    compile_spec(&compiled, write_text("third.fusm", "event a; pattern p = a, count 3, within 1m;"),
                 (struct spec_options){0});
    struct guard guard = {.matcher = compiled.matcher, .diag = &diag};
    timed_monitors_init(&timed, &guard, 1);
    timed.reports = &reports;
    struct key key = key_of(&timed.table.keys, "", 1);
    for (uint64_t time = 1; time <= 3; time++) {
        assert_int_equal(reports.list.count, 0);
        assert_true(timed_step(&timed, key, &(fusm_event){.time = time}) &&
                    timed_close_rows(&timed));
        struct timed_row row = timed_get(&timed.table, key);
        row.bytes[time == 1 ? 1 : row.size - 4] ^= 4;
    }
    assert_int_equal(reports.list.count, 1);
    assert_int_equal(diag.warnings, 2);
    reports_free(&reports);
    timed_monitors_free(&timed);
    compiled_free(&compiled);
}

/* The vector in the appendix of the paper that defines it. */
static void values_are_hashed_with_siphash(void **state)
{
    (void)state;
    static const uint8_t message[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14};
    assert_true(fusm_siphash(message, sizeof message) == UINT64_C(0xa129ca6149be45e5));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_application_agrees_with_the_naive_twin),
        cmocka_unit_test(any_words_take_a_step),
        cmocka_unit_test(a_call_that_fails_changes_nothing),
        cmocka_unit_test(plain_monitors_take_steps_too),
        cmocka_unit_test(a_scan_repairs_a_row_in_its_memory),
        cmocka_unit_test(values_are_hashed_with_siphash),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
