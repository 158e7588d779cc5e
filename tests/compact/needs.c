/* A word wakes nothing unless the run that it needs lies ahead. These cases stand on both sides of
 * each bound of that look: where the run begins, how long it is, and where the buffer ends. */
#include "compact/compacting.h"

static const unsigned delays[] = {5, 40, 57, 200}, lengths[] = {9, 20, 33, 34, 70};

enum {
    RULES = COUNT_OF(delays) * COUNT_OF(lengths),
    TAIL = 400,
};

static void put_many(struct text *text, char byte, size_t count)
{
    while (count-- > 0)
        text_append(text, &byte, 1);
}

static void try_text(const fusm_matcher *m, unsigned rule, unsigned delay, unsigned length,
                     struct random *random)
{
    unsigned most = delays[rule % COUNT_OF(delays)], least = lengths[rule / COUNT_OF(delays)];
    struct text text = {0};
    put_many(&text, '-', TAIL);
    text_printf(&text, "QZ%cKEY", 'A' + rule);
    put_many(&text, ' ', delay);
    report_vec wanted = {0}, got = {0};
    for (unsigned more = 0; delay + more <= most && least + more <= length; more++)
        collect_report(&wanted, rule, text.size + more + least);
    put_many(&text, 'e', length);
    put_many(&text, '-', TAIL);

    fusm_state *states = NEW(fusm_state, fusm_machines(m));
    size_t cut = random_below(random, 2) ? text.size : random_below(random, (uint32_t)text.size);
    fusm_reset(m, states);
    assert_int_equal(fusm_feed(m, states, 0, text.bytes, cut, collect_report, &got), FUSM_OK);
    assert_int_equal(
        fusm_feed(m, states, cut, text.bytes + cut, text.size - cut, collect_report, &got),
        FUSM_OK);
    assert_same_reports(&got, &wanted);
    free(states);
    vec_free(&got);
    vec_free(&wanted);
    text_free(&text);
}

static void a_later_run_is_found_wherever_it_may_lie(void **state)
{
    need_cpu(*state);
    struct text spec = {0};
    for (unsigned rule = 0; rule < RULES; rule++)
        text_printf(&spec, "pattern p%u = /QZ%cKEY.{0,%u}[0-9a-f]{%u}/;\n", rule, 'A' + rule,
                    delays[rule % COUNT_OF(delays)], lengths[rule / COUNT_OF(delays)]);
    for (unsigned rule = 0; rule < RULES; rule++)
        text_printf(&spec, "pattern padding%u = /no text holds this/;\n", rule);
    struct compilation compilation;
    const fusm_matcher *m =
        compile_compact(&compilation, (struct recipe){.spec = spec.bytes, .cpu = *state});
    struct random random = {1};
    for (unsigned rule = 0; rule < RULES; rule++)
        for (unsigned delay = 0; delay <= delays[rule % COUNT_OF(delays)] + 1; delay++)
            for (unsigned extra = 0; extra < 6; extra++)
                try_text(m, rule, delay, lengths[rule / COUNT_OF(delays)] - 1 + extra / 2, &random);
    compilation_free(&compilation);
    text_free(&spec);
}

int main(void)
{
    const struct CMUnitTest tests[] = {TEST_FOR_EACH_CPU(a_later_run_is_found_wherever_it_may_lie)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
