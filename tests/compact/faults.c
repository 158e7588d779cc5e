/* A compact matcher's words under every kind of abuse. */
#include "compact/compacting.h"

#include "backend/fenced.h"

struct subject_stream {
    struct text spec;
    struct compilation compilation;
    const fusm_matcher *m;
    fusm_state *states, *truth; /* both in mid-match */
    size_t size;                /* of each, in bytes */
};

static const char opening[] = "open ab \"<( #xxxxxxxxxxxxxxxxxxxxxxxxxxxxxxx";
static const char closing[] = "d4444\nclosed) abc";

static void begin(struct subject_stream *s, unsigned faults, bool copied)
{
    s->spec = read_file(source_path("tests/compact/fixtures/parts.fusm"));
    s->m = compile_compact(&s->compilation,
                           (struct recipe){s->spec.bytes, .faults = faults, .copied = copied});
    s->size = fusm_machines(s->m) * sizeof(fusm_state);
    s->states = NEW(fusm_state, fusm_machines(s->m));
    for (size_t i = 0; i < 8; i++)
        assert_int_equal(
            fusm_feed(s->m, s->states, i * strlen(opening), opening, strlen(opening), NULL, NULL),
            FUSM_OK);
    s->truth = alloc_copy(s->states, s->size, 1);
}

static void end(struct subject_stream *s)
{
    free(s->states);
    free(s->truth);
    compilation_free(&s->compilation);
    text_free(&s->spec);
}

static void set_worker(struct subject_stream *s, size_t worker, bool lost)
{
    for (size_t i = 0; i < fusm_machines(s->m); i++)
        if (fusm_worker(s->m, i) == worker)
            s->states[i] = lost ? FUSM_LOST : (s->truth[i] + 1) % fusm_state_count(s->m, i);
}

static void expect_repair(struct subject_stream *s)
{
    assert_int_equal(fusm_check(s->m, s->states), FUSM_FAULTY);
    assert_int_equal(fusm_recover(s->m, s->states), FUSM_OK);
    assert_memory_equal(s->states, s->truth, s->size);
}

static void try_every_pair(struct subject_stream *s)
{
    for (size_t a = 0; a < fusm_workers(s->m); a++) {
        set_worker(s, a, false);
        expect_repair(s);
        for (size_t b = 0; b < a; b++) {
            set_worker(s, a, true);
            set_worker(s, b, true);
            expect_repair(s);
            set_worker(s, a, false);
            set_worker(s, b, false);
            assert_int_equal(fusm_check(s->m, s->states), FUSM_FAULTY);
            memcpy(s->states, s->truth, s->size);
        }
    }
}

static void any_two_workers_may_be_lost_and_any_one_wrong(void **state)
{
    (void)state;
    for (unsigned copied = 0; copied < 2; copied++) {
        struct subject_stream s;
        begin(&s, 2, copied);
        try_every_pair(&s);
        end(&s);
    }
}

static void the_most_faults_are_borne_and_no_more(void **state)
{
    (void)state;
    struct subject_stream s;
    struct random random = {1};
    begin(&s, 32, false);
    for (unsigned i = 0; i < 50; i++) {
        spoil(s.m, s.states, &random);
        expect_repair(&s);
    }
    for (size_t i = 1; i <= 33; i++)
        s.states[fusm_machines(s.m) - i] = FUSM_LOST;
    memcpy(s.truth, s.states, s.size);
    assert_int_equal(fusm_recover(s.m, s.states), FUSM_UNRECOVERABLE);
    assert_memory_equal(s.states, s.truth, s.size);
    end(&s);
}

static int check_report(void *user, size_t primary, uint64_t end)
{
    (void)end;
    assert_in_range(primary, 0, fusm_primaries(user) - 1);
    return 0;
}

/* With no protection, every word in range reaches the scan. */
static void no_words_lead_astray(void **state)
{
    (void)state;
    struct subject_stream s;
    struct random random = {2};
    size_t fed = 0;
    begin(&s, 0, false);
    for (unsigned round = 0; round < 20000; round++) {
        uint32_t rarity = 1 << random_below(&random, 8), mask = round % 16 ? INT32_MAX : UINT32_MAX;
        for (size_t i = round % 64 > 0; i < fusm_machines(s.m); i++)
            if (random_below(&random, rarity) == 0)
                s.states[i] = (round % 5 ? (uint32_t)random_next(&random) : UINT32_MAX) & mask;
        size_t size = random_below(&random, sizeof closing);
        fusm_status status =
            fusm_feed(s.m, s.states, round, fenced_copy(closing, size, round % 2 == 1), size,
                      check_report, (void *)s.m);
        assert_int_equal(fusm_check(s.m, s.states), status);
        assert_int_equal(fusm_finish(s.m, s.states, round, check_report, (void *)s.m), status);
        fed += status == FUSM_OK;
        if (status != FUSM_OK)
            memcpy(s.states, s.truth, s.size);
    }
    assert_in_range(fed, 10000, 19999);
    end(&s);
}

static int stop_at(void *user, size_t primary, uint64_t end)
{
    (void)end;
    return primary == *(const size_t *)user;
}

static void a_call_that_is_stopped_changes_nothing(void **state)
{
    (void)state;
    struct subject_stream s;
    begin(&s, 2, false);
    for (size_t primary = 0; primary < 2; primary++) {
        assert_int_equal(fusm_feed(s.m, s.states, 400, closing, strlen(closing), stop_at, &primary),
                         FUSM_STOPPED);
        assert_memory_equal(s.states, s.truth, s.size);
    }
    end(&s);
}

static void only_whole_machines_step_alone(void **state)
{
    (void)state;
    struct subject_stream s;
    begin(&s, 2, false);
    size_t whole = s.compilation.fusion.primary_count + s.compilation.fusion.backups.count;
    assert_int_equal(whole, 3);
    assert_int_equal(fusm_feed(s.m, s.truth, 0, "ab", 2, NULL, NULL), FUSM_OK);
    for (size_t i = 0; i < fusm_machines(s.m); i++)
        assert_int_equal(fusm_feed_one(s.m, i, &s.states[i], 0, "ab", 2, NULL, NULL),
                         i < whole ? FUSM_OK : FUSM_INVALID);
    assert_memory_equal(s.states, s.truth, whole * sizeof(fusm_state));
    assert_int_equal(fusm_primaries(s.m), 9);
    assert_string_equal(fusm_name(s.m, 8), "tree");
    end(&s);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_two_workers_may_be_lost_and_any_one_wrong),
        cmocka_unit_test(the_most_faults_are_borne_and_no_more),
        cmocka_unit_test(no_words_lead_astray),
        cmocka_unit_test(a_call_that_is_stopped_changes_nothing),
        cmocka_unit_test(only_whole_machines_step_alone),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
