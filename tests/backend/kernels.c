/* Every kernel, in each variant, against the interpreter. */
#include "fenced.h"
#include "harness.h"
#include "samples.h"
#include "texts.h"

#include <string.h>

static void each_sample_gets_its_kernel(void **state)
{
    (void)state;
    size_t sifted = 0;
    for (size_t i = 0; i < sample_count; i++) {
        struct text source = sample_text(&samples[i]);
        struct subject subject = subject_of(source.bytes);
        struct backend_plan *plan = subject_plan(&subject, "x86_64-linux-gnu", "avx512");
        size_t count = 0;
        const struct backend_pass *passes = backend_describe(plan, &subject.spec.arena, &count);
        backend_plan_free(plan);
        if (strcmp(passes[0].kernel, samples[i].kernel) != 0)
            fail_msg("%s gets %s, not %s", samples[i].spec, passes[0].kernel, samples[i].kernel);
        size_t scanned = 0;
        for (size_t pass = 0; pass < count; pass++) {
            scanned += passes[pass].primary_count;
            sifted += strstr(passes[pass].detail, "sieve") != NULL;
        }
        assert_int_equal(scanned, subject.spec.primaries.count);
        subject_free(&subject);
        text_free(&source);
    }
    assert_true(sifted >= 3);
}

static void each_variant_agrees_with_the_interpreter(void **state)
{
    const char *cpu = *state;
    need_cpu(cpu);
    for (size_t i = 0; i < sample_count; i++) {
        struct random random = {i};
        struct text source = sample_text(&samples[i]);
        struct subject subject = subject_of(source.bytes);
        /* Where several passes share a long buffer, it is cut into slices of 128 KiB. */
        struct text text = text_for_spec(&subject.spec, samples[i].words ? 60000 : 300000, &random);
        subject_jit(&subject, cpu);
        if (subject_compare(&subject, &text, &random) == 0)
            assert_string_equal(samples[i].kernel, "skip");
        text_free(&text);
        subject_free(&subject);
        text_free(&source);
    }
}

static void a_list_of_words_in_one_pattern_is_hashed(void **state)
{
    (void)state;
    struct random random = {1};
    struct text source = {0};
    text_puts(&source, "faults 0; pattern list = /\\b(");
    for (unsigned i = 1; i < 400 * 13; i++)
        text_printf(&source, "%c", i % 13 ? 'a' + (int)random_below(&random, 26) : '|');
    text_puts(&source, ")\\b/;");
    struct subject subject = subject_of(source.bytes);
    struct backend_plan *plan = subject_plan(&subject, NULL, NULL);
    size_t count = 0;
    assert_string_equal(backend_describe(plan, &subject.spec.arena, &count)->kernel, "skip-hash");
    backend_plan_free(plan);
    struct text text = text_for_spec(&subject.spec, 200000, &random);
    subject_jit(&subject, NULL);
    assert_true(subject_compare(&subject, &text, &random) > 0);
    text_free(&text);
    subject_free(&subject);
    text_free(&source);
}

/* Each length up to a few vectors, with the match at each place in it, and against both fences. */
static void a_match_is_found_wherever_it_lies(void **state)
{
    const char *cpu = *state;
    need_cpu(cpu);
    static const char word[] = "jackdawsphinx";
    for (size_t i = 0; i < 3; i++) {
        static const struct sample crowds[] = {{"", "pattern it = \"jackdawsphinx\";", 0, 0},
                                               {"", "pattern it = \"jackdawsphinx\";", 20, 5},
                                               {"", "pattern it = \"jackdawsphinx\";", 150, 12}};
        struct text source = sample_text(&crowds[i]);
        struct subject subject = subject_of(source.bytes);
        fusm_state *states = NEW(fusm_state, subject_machines(&subject));
        end_vec *ends = NEW(end_vec, subject_machines(&subject));
        subject_jit(&subject, cpu);
        for (size_t size = strlen(word); size < 220; size++)
            for (size_t end = strlen(word); end <= size; end++) {
                char text[220];
                memset(text, '~', size);
                memcpy(text + end - strlen(word), word, sizeof word - 1);
                fusm_reset(subject.matcher, states);
                const void *data = fenced_copy(text, size, (size + end) % 2 == 0);
                fusm_feed(subject.matcher, states, 0, data, size, collect_end, ends);
                assert_int_equal(ends[0].count, 1);
                assert_int_equal(vec_pop(&ends[0]), end);
            }
        vec_free(&ends[0]);
        free(ends);
        free(states);
        subject_free(&subject);
        text_free(&source);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_sample_gets_its_kernel),
        TEST_FOR_EACH_CPU(each_variant_agrees_with_the_interpreter),
        cmocka_unit_test(a_list_of_words_in_one_pattern_is_hashed),
        TEST_FOR_EACH_CPU(a_match_is_found_wherever_it_lies),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
