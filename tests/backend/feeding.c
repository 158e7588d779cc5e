/* What fusm_feed promises about faults, stops and wrong arguments, on compiled matchers. */
#include "harness.h"
#include "texts.h"

#include <string.h>

enum {
    MAX_MACHINES = 16
};

static const char parity[] = "pattern a = /^([02][02])*/ over /[02]/;"
                             "pattern b = /^([12][12])*/ over /[12]/;"
                             "pattern c = /^(00)*/ over /0/;";
static const char words[] = "pattern a = /abc/; pattern b = /b+d$/m; pattern c = /ca/;";
/* One is skipped through and one is not, so they are scanned apart and protected together. */
static const char mixed[] = "pattern a = /QZ.{7}X/; pattern b = /^(.{10})*/s;";

static int forbid_match(void *user, size_t primary, uint64_t end)
{
    (void)user;
    fail_msg("primary %zu reported at %llu", primary, (unsigned long long)end);
    return 1;
}

struct trial {
    const fusm_matcher *matcher;
    const struct text *text;
    size_t machines, patterns;
    fusm_state truth[MAX_MACHINES];
};

static void judge(struct trial *trial, const fusm_state *damaged, unsigned lost, unsigned wrong)
{
    const fusm_matcher *m = trial->matcher;
    size_t size = trial->machines * sizeof *damaged;
    fusm_state states[MAX_MACHINES];
    memcpy(states, damaged, size);
    assert_int_equal(fusm_check(m, states), FUSM_FAULTY);
    assert_int_equal(fusm_feed(m, states, 0, trial->text->bytes, 300, forbid_match, NULL),
                     FUSM_FAULTY);
    assert_int_equal(fusm_finish(m, states, 0, forbid_match, NULL), FUSM_FAULTY);
    assert_memory_equal(states, damaged, size);
    if (lost + 2 * wrong <= fusm_faults(m)) {
        assert_int_equal(fusm_recover(m, states), FUSM_OK);
        assert_memory_equal(states, trial->truth, size);
    }
    trial->patterns++;
}

/* Every way to damage up to f machines from `first` on. A few wrong values stand for the many that
 * a large machine has. */
static void damage(struct trial *trial, fusm_state *states, size_t first, unsigned lost,
                   unsigned wrong)
{
    if (lost + wrong > 0)
        judge(trial, states, lost, wrong);
    for (size_t i = first; i < trial->machines && lost + wrong < fusm_faults(trial->matcher); i++) {
        uint32_t count = fusm_state_count(trial->matcher, i);
        states[i] = i % 2 ? FUSM_LOST : count;
        damage(trial, states, i + 1, lost + 1, wrong);
        for (uint32_t shift = 1; shift < count; shift += 1 + count / 24) {
            states[i] = (trial->truth[i] + shift) % count;
            damage(trial, states, i + 1, lost, wrong + 1);
        }
        states[i] = trial->truth[i];
    }
}

static void try_faults(const char *spec, struct fusion_options options)
{
    struct random random = {options.faults};
    struct subject subject = subject_of(spec);
    subject_fuse(&subject, &options);
    subject_jit(&subject, NULL);
    struct text text = text_for_spec(&subject.spec, 20000, &random);
    subject_compare(&subject, &text, &random);
    struct trial trial = {subject.matcher, &text, subject_machines(&subject), 0, {0}};
    assert_in_range(trial.machines, 1, MAX_MACHINES);
    for (size_t at = 0; at < 20000; at += 2500) {
        fusm_state states[MAX_MACHINES];
        memcpy(states, trial.truth, sizeof states);
        damage(&trial, states, 0, 0, 0);
        assert_int_equal(
            fusm_feed(subject.matcher, trial.truth, at, text.bytes + at, 2500, NULL, NULL),
            FUSM_OK);
    }
    assert_true(trial.patterns >= trial.machines);
    text_free(&text);
    subject_free(&subject);
}

static void every_fault_is_noticed_and_repaired(void **state)
{
    (void)state;
    for (unsigned faults = 1; faults <= 4; faults++)
        try_faults(parity, (struct fusion_options){.faults = faults});
    try_faults(parity, (struct fusion_options){.faults = 3, .copies = 1});
    try_faults(parity, (struct fusion_options){.faults = 2, .copies = 2});
    try_faults(parity, (struct fusion_options){.faults = 1, .incremental = true});
    try_faults(words, (struct fusion_options){.faults = 3});
    try_faults(words, (struct fusion_options){.faults = 2, .group_states = 4});
    try_faults(mixed, (struct fusion_options){.faults = 2});
    try_faults("pattern a = /QZ/; pattern b = /QZ/;", (struct fusion_options){.faults = 1});
}

/* The first are scanned together and the second apart. The third move in step, so most states of
 * their backups are never reached. */
static void counters_with_a_code_are_fed_and_repaired(void **state)
{
    (void)state;
    static const char scattered[] =
        "pattern a = /^(a{12})*/ over /a/; pattern w = /abc/; pattern b = /^(b{30})*/ over /b/;"
        "pattern x = /ca/; pattern c = /^([ac]{50})*/ over /[ac]/;";
    static const char in_step[] =
        "pattern a = /^(a{4})*/ over /a/; pattern b = /^(aa)*/ over /a/;"
        "pattern c = /^a(a{4})*/ over /a/; pattern d = /^a(aa)*/ over /a/;";
    try_faults(parity, (struct fusion_options){.faults = 3, .method = METHOD_CODE});
    try_faults(scattered, (struct fusion_options){2, .method = METHOD_CODE});
    try_faults(scattered, (struct fusion_options){2, .copies = 1, .method = METHOD_CODE});
    try_faults(in_step, (struct fusion_options){3, .method = METHOD_CODE});
}

/* The last feed is of states that no one stream leads to, so each primary is scanned apart. */
static void parity_words_follow_the_primaries(void **state)
{
    (void)state;
    struct subject subject = subject_of(words);
    subject_fuse(&subject, &(struct fusion_options){.faults = 2, .parity = true});
    subject_jit(&subject, NULL);
    const fusm_matcher *m = subject.matcher;
    struct text text = {.bytes = (char[300]){"xxcab"}, .size = 300};
    struct trial trial = {m, &text, fusm_machines(m), 0, {0}};
    assert_int_equal(trial.machines, 5);
    assert_int_equal(fusm_workers(m), 5);
    assert_int_equal(fusm_feed(m, trial.truth, 0, text.bytes, 5, NULL, NULL), FUSM_OK);
    assert_int_equal(fusm_feed_one(m, 3, &trial.truth[3], 0, "a", 1, NULL, NULL), FUSM_INVALID);

    fusm_state states[MAX_MACHINES] = {0};
    char saved[64];
    assert_int_equal(fusm_save(m, trial.truth, 5, saved, sizeof saved), FUSM_OK);
    assert_int_equal(fusm_load(m, states, NULL, saved, sizeof saved), FUSM_OK);
    assert_memory_equal(states, trial.truth, sizeof states);
    states[0] = states[4] = FUSM_LOST;
    judge(&trial, states, 2, 0);

    states[0] = states[2] = 1, states[1] = 0, states[3] = FUSM_LOST;
    assert_int_equal(fusm_recover(m, states), FUSM_OK);
    assert_int_equal(fusm_feed(m, states, 0, "b", 1, NULL, NULL), FUSM_OK);
    assert_int_equal(states[0], trial.truth[0]);
    assert_int_equal(fusm_check(m, states), FUSM_OK);
    subject_free(&subject);
}

/* It counts zeros modulo 4, which the primaries know only modulo 2. */
static void a_backup_outside_the_lattice_is_fed_too(void **state)
{
    (void)state;
    struct subject given = subject_of("pattern four = /^(0000)*/ over /0/;");
    const struct dfsm *machine = subject_machine(&given, 0);
    struct subject subject = subject_of(parity);
    subject_fuse(&subject, &(struct fusion_options){.faults = 2,
                                                    .given = &machine,
                                                    .given_names = (const char *[]){"four"},
                                                    .given_count = 1});
    assert_true(subject.fusion.backups.items[0].facts.outside);
    subject_jit(&subject, NULL);
    struct random random = {1};
    struct text text = text_for_spec(&subject.spec, 50000, &random);
    assert_true(subject_compare(&subject, &text, &random) > 0);
    fusm_state states[MAX_MACHINES] = {1};
    assert_int_equal(fusm_feed(subject.matcher, states, 0, "00", 2, forbid_match, NULL),
                     FUSM_FAULTY);
    text_free(&text);
    subject_free(&subject);
    subject_free(&given);
}

static int stop_at(void *user, size_t primary, uint64_t end)
{
    (void)primary, (void)end;
    size_t *left = user;
    assert_true(*left > 0);
    return --*left == 0;
}

static void a_stop_changes_nothing(void **state)
{
    (void)state;
    const char *const specs[] = {parity, words, mixed, "pattern a = /^([a-m]{13})*/ over /[a-m]/;"};
    for (size_t i = 0; i < COUNT_OF(specs); i++) {
        struct random random = {i};
        struct subject subject = subject_of(specs[i]);
        subject_jit(&subject, NULL);
        struct text text = text_for_spec(&subject.spec, 200000, &random);
        fusm_state states[MAX_MACHINES] = {0}, start[MAX_MACHINES] = {0};
        size_t left = SIZE_MAX;
        fusm_feed_one(subject.matcher, 0, &(fusm_state){0}, 0, text.bytes, text.size, stop_at,
                      &left);
        size_t matches = SIZE_MAX - left;
        assert_true(matches > 20);
        for (size_t stop = 1; stop <= matches; stop += 1 + stop / 2) {
            left = stop;
            assert_int_equal(
                fusm_feed(subject.matcher, states, 0, text.bytes, text.size, stop_at, &left),
                FUSM_STOPPED);
            left = stop;
            assert_int_equal(
                fusm_feed_one(subject.matcher, 0, states, 0, text.bytes, text.size, stop_at, &left),
                FUSM_STOPPED);
            assert_memory_equal(states, start, sizeof states);
        }
        text_free(&text);
        subject_free(&subject);
    }
}

static void without_protection_any_states_go_together(void **state)
{
    (void)state;
    struct subject subject = subject_of("faults 0; pattern a = /abc/; pattern b = /xyc/;");
    subject_jit(&subject, NULL);
    fusm_state states[2] = {0};
    fusm_feed_one(subject.matcher, 0, &states[0], 0, "ab", 2, NULL, NULL);
    fusm_feed_one(subject.matcher, 1, &states[1], 0, "xy", 2, NULL, NULL);
    end_vec ends[2] = {{0}};
    assert_int_equal(fusm_feed(subject.matcher, states, 2, "cx", 2, collect_end, ends), FUSM_OK);
    for (size_t i = 0; i < 2; i++) {
        assert_int_equal(ends[i].count, 1);
        assert_int_equal(ends[i].items[0], 3);
        assert_int_equal(states[i], dfsm_step(subject_machine(&subject, i), 0, 'x'));
        vec_free(&ends[i]);
    }
    states[1] = FUSM_LOST;
    assert_int_equal(fusm_feed(subject.matcher, states, 4, "c", 1, forbid_match, NULL),
                     FUSM_FAULTY);
    subject_free(&subject);
}

static void wrong_arguments_are_refused(void **state)
{
    (void)state;
    struct subject subject = subject_of(words);
    subject_jit(&subject, NULL);
    const fusm_matcher *m = subject.matcher;
    fusm_state states[MAX_MACHINES] = {0}, lost = FUSM_LOST;
    assert_int_equal(fusm_feed(m, states, 0, NULL, 0, NULL, NULL), FUSM_OK);
    assert_int_equal(fusm_feed(m, states, 0, NULL, 1, NULL, NULL), FUSM_INVALID);
    assert_int_equal(fusm_feed(m, NULL, 0, "a", 1, NULL, NULL), FUSM_INVALID);
    assert_int_equal(fusm_feed_one(m, fusm_machines(m), states, 0, "a", 1, NULL, NULL),
                     FUSM_INVALID);
    assert_int_equal(fusm_finish_one(m, fusm_machines(m), states, 0, NULL, NULL), FUSM_INVALID);
    assert_int_equal(fusm_feed_one(m, 0, &lost, 0, "abc", 3, forbid_match, NULL), FUSM_FAULTY);
    assert_int_equal(fusm_finish_one(m, 1, &lost, 0, forbid_match, NULL), FUSM_FAULTY);
    assert_null(fusm_name(m, fusm_machines(m)));
    assert_string_equal(fusm_name(m, 2), "c");
    subject_free(&subject);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_fault_is_noticed_and_repaired),
        cmocka_unit_test(counters_with_a_code_are_fed_and_repaired),
        cmocka_unit_test(parity_words_follow_the_primaries),
        cmocka_unit_test(a_backup_outside_the_lattice_is_fed_too),
        cmocka_unit_test(a_stop_changes_nothing),
        cmocka_unit_test(without_protection_any_states_go_together),
        cmocka_unit_test(wrong_arguments_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
