/* Each stated limit, and inputs that are large or deep but within them. */
#include "compiling.h"

#include <string.h>

/* `before`, `unit` so many times, and `after`. In a unit, @ is its number and % the next one. */
static struct text repeated(const char *before, const char *unit, unsigned times, const char *after)
{
    struct text text = {0};
    text_puts(&text, before);
    for (unsigned i = 0; i < times; i++)
        for (const char *at = unit; *at; at++)
            if (*at == '@' || *at == '%')
                text_printf(&text, "%u", i + (*at == '%'));
            else
                text_append(&text, at, 1);
    text_puts(&text, after);
    return text;
}

/* Frees the text. */
static void assert_refused(struct text spec, const char *words)
{
    struct compiled compiled = try_spec(spec.bytes, STREAM);
    assert_false(compiled.loaded);
    assert_said(&compiled, words);
    assert_true(strlen(compiled.said) < 20000);
    compiled_free(&compiled);
    text_free(&spec);
}

static void assert_states(struct text spec, uint32_t states)
{
    struct compiled compiled = must(try_spec(spec.bytes, STREAM));
    assert_int_equal(first_machine(&compiled)->states, states);
    compiled_free(&compiled);
    text_free(&spec);
}

static void sizes_past_a_limit_are_refused(void **state)
{
    (void)state;
    assert_refused(repeated("pattern p = /", "(", 1001, "/;"), "limit on nesting is 1000");
    assert_refused(repeated("pattern p = ", "(", 1001, ";"), "limit on nesting is 1000");
    assert_refused(repeated("pattern p = ", "~", 100000, "any;"), "limit on nesting is 1000");
    assert_refused(repeated("pattern ", "p", 256, " = any;"), "limit on a name is 255");
    assert_refused(repeated("pattern p = /a{", "9", 30, "}/;"), "limit on a repeat count");
    assert_refused(repeated("", "event e@;", 257, "pattern p = e0;"), "limit on events is 256");
    assert_refused(repeated("", "################", 1 << 21, "\n"), "is 32 MiB");
    assert_refused(repeated("", "pattern p@ = ;\n", 1000, ""), "only the first 50 errors");
    assert_refused(repeated("let a0 = any;", "let a% = a@ | a@;", 60, "pattern p = a60;"),
                   "more than 4000000 parts");
    assert_refused(repeated("pattern p = /((a{1000}){1000}){1000}/;", "", 0, ""), "4000000 parts");
}

static void depth_needs_no_stack(void **state)
{
    (void)state;
    struct text closing = repeated("a", ")+", 1000, "/;");
    assert_states(repeated("pattern p = /", "(", 1000, closing.bytes), 1);
    text_free(&closing);
    assert_states(repeated("pattern p = \"a\"", "+", 100000, ";"), 1);
    assert_states(repeated("pattern p = a0;", "let a@ = a%;", 100000, "let a100000 = \"ab\";"), 2);
    assert_states(repeated("pattern p = a0;", "let a@ = ~a%;", 5000, "let a5000 = \"ab\";"), 2);
    assert_states(repeated("", "event e@;", 256, "pattern p = e255 e0;"), 2);
}

static void large_machines_work(void **state)
{
    (void)state;
    assert_states(
        repeated("machine m { start s0; accept s70000;", "s@ -> s% on \"x\";", 70000, "}"), 70001);
    assert_states(repeated("pattern p = /a[aceéĉ]{0,100}!/;", "", 0, ""), 302);
    assert_states(repeated("pattern p = /<(", "@|", 100000, "x)>/;"), 7);

    struct compiled compiled = must(try_regex("a[ab]{17}", STREAM));
    assert_int_equal(first_machine(&compiled)->states, 1 << 17);
    assert_ends(first_machine(&compiled), "babbabbbbbbbbbbbbbbbbbbb", "19 22");
    compiled_free(&compiled);
}

static void an_explosion_is_refused_by_name_and_part(void **state)
{
    (void)state;
    struct compiled compiled = try_spec("pattern boom = /x{3}|[ab]*a[ab]{40}/;", STREAM);
    assert_false(compiled.loaded);
    assert_said(&compiled, "1:28: error: pattern 'boom' is too large: it needs more than 1000000 "
                           "states, because of '[ab]{40}'");
    compiled_free(&compiled);

    compiled = try_regex("[ab]{12}a", (struct spec_options){true, true, .max_states = 1000});
    assert_said(&compiled, "to find where matches start");
    compiled_free(&compiled);
}

static void oversized_patterns_can_be_left_out(void **state)
{
    (void)state;
    struct text list = repeated("first\n", "a.{12}\n", 60, "last\n");
    struct spec_options options = {.skip_oversized = true, .max_states = 100};
    struct compiled compiled = must(try_file("a.txt", list.bytes, list.size, options));
    assert_int_equal(compiled.spec.primaries.count, 2);
    assert_string_equal(compiled.spec.primaries.items[1].name, "p62");
    assert_said(&compiled, "pattern 'p2' is left out");
    assert_said(&compiled, "pattern 'p61' is left out");
    compiled_free(&compiled);
    text_free(&list);

    compiled = try_regex("a.{12}", options);
    assert_said(&compiled, "nothing is left to compile");
    compiled_free(&compiled);

    /* Without an event, lines would be given to the wrong one. */
    compiled = try_spec("event e = /a.{12}b/; pattern p = e;", options);
    assert_said(&compiled, "error: event 'e' is too large");
    compiled_free(&compiled);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sizes_past_a_limit_are_refused),
        cmocka_unit_test(depth_needs_no_stack),
        cmocka_unit_test(large_machines_work),
        cmocka_unit_test(an_explosion_is_refused_by_name_and_part),
        cmocka_unit_test(oversized_patterns_can_be_left_out),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
