/* What PCRE2 has no word for, by example; and the C interface. */
#include "captures/harness.h"

struct example {
    const char *expression, *line, *matches;
};

static void check_examples(const struct example *examples, size_t count, const char *lets,
                           struct spec_options options, finder *find)
{
    struct text spec = text_of(lets);
    struct subject subject;
    for (size_t i = 0; i < count; i++)
        text_printf(&spec, "pattern p%zu = %s;\n", i, examples[i].expression);
    subject_compile(&subject, "examples.fusm", spec.bytes, options, NULL);
    for (size_t i = 0; i < count; i++) {
        struct text line = text_of(examples[i].line);
        expect_matches(&subject, find, i, examples[i].expression, line, examples[i].matches);
        text_free(&line);
    }
    subject_free(&subject);
    text_free(&spec);
}

static void expressions_of_a_spec(void **state)
{
    (void)state;
    static const struct example examples[] = {
        {"pair \"-\" pair", "12-34", "(0,5 0,1 1,2 3,4 4,5)"},
        {"pair{2}", "12345", "(0,4 2,3 3,4)"},
        {"\"a\" | \"ab\"", "ab", "(0,1)"},
        {"/(a){0}(b)/", "ab", "(1,2 - 1,2)"},
        {"/(\\w+)/ - \"root\"", "root", "(0,3 0,3)(3,4 3,4)"},
        {"/\\b(\\w+?)\\b/ - /r(oo)t/", "root me", "(5,7 5,7 -)"},
        {"/(.)(.*)/ & /.*(x).?/", "axbxcd", "(0,5 0,1 1,5 3,4)"},
        {"(/(a)|(b)/ - \"b\")+", "aab", "(0,2 1,2 -)"},
        {"((/(.+)/ - \"ab\") & /a.*/) - \"abc\"", "abc", "(0,1 0,1)"},
        {"\"<\" ~/.*(>).*/ /(>)/", "<a><b>", "(0,3 - 2,3)(3,6 - 5,6)"},
        {"\"a\" ~\"b\"", "abb", "(0,3)"},
        {"/(a*)/ (~\"\" & /b*/)* /(c)/", "abbc", "(0,4 0,1 3,4)"},
        {"/(a)(b)/ over /[ab ]/", "--a--b-- ab", "(2,6 2,3 3,6)(9,11 9,10 10,11)"},
        {"/\\b(a+)\\b/ over /[ab ]/", "b-a -a-a- a-b", "(5,8 5,8)"},
        {"/^(é+)$/ over ~\"-\"", "-é-é-", "(1,6 1,6)"},
        {"/(\\p{Greek}+)(\\PL)/", "aβγ€", "(1,8 1,5 5,8)"},
        {"/(.*?)€/",
         "é\xff"
         "a€",
         "(3,7 3,4)"},
        {"/(\\d{9})(\\d{8,})/", "1 1234567890123456789 12345678901234567",
         "(2,21 2,11 11,21)(22,39 22,31 31,39)"},
        {"/(a|b)*?/", "ab", "(0,1 0,1)(1,2 1,2)"},
        {"/^$/", "", ""},
    };
    check_examples(examples, COUNT_OF(examples), "let pair = /(\\d)(\\d)/;", CAPTURES, captures_in);
}

static void spans_whose_machines_explode(void **state)
{
    (void)state;
    static const struct example examples[] = {
        {"/.{30}=/", "0123456789=1234567890123456789=1=", "(0,31)"},
        {"/\\w{25}(a|ab)/", "0123456789012345678901234ab", "(0,27)"},
        {"/.{30}=/ | \"x\"", "x x12345678901234567890123456789=", "(0,1)(2,33)"},
    };
    struct spec_options options = {.lines = true, .spans = true, .scanning = true};
    check_examples(examples, COUNT_OF(examples), "", options, spans_in);
}

static int stop(void *user, size_t primary, const fusm_span *groups)
{
    assert_int_equal(primary, 0);
    *(fusm_span *)user = groups[2];
    return 1;
}

static void the_interface_checks_its_arguments(void **state)
{
    (void)state;
    struct subject subject;
    subject_compile(&subject, "interface.fusm",
                    "pattern p = /(?<k>\\w)(=)(?P<é>\\w)/;"
                    "machine m { start a; accept b; a -> b on \"!\"; }",
                    CAPTURES, NULL);
    const fusm_matcher *m = subject.matcher;
    assert_true(fusm_groups(m, 0) == 3 && fusm_groups(m, 1) == 0 && fusm_groups(m, 2) == 0);
    assert_string_equal(fusm_group_name(m, 0, 1), "k");
    assert_string_equal(fusm_group_name(m, 0, 3), "é");
    assert_true(!fusm_group_name(m, 0, 0) && !fusm_group_name(m, 0, 2) &&
                !fusm_group_name(m, 0, 4) && !fusm_group_name(m, 1, 1));

    size_t size = fusm_scratch_size(m);
    void *scratch = NEW(char, size);
    fusm_span span = {0};
    assert_int_equal(fusm_each_capture(m, 0, "a=b c=d", 7, scratch, size, stop, &span),
                     FUSM_STOPPED);
    assert_true(span.start == 1 && span.end == 2);
    assert_int_equal(fusm_each_capture(m, 0, NULL, 0, scratch, size, stop, &span), FUSM_OK);
    assert_int_equal(fusm_each_capture(m, 0, NULL, 1, scratch, size, stop, &span), FUSM_INVALID);
    assert_int_equal(fusm_each_capture(m, 0, "", 0, scratch, size - 1, stop, &span), FUSM_INVALID);
    assert_int_equal(fusm_each_capture(m, 0, "", 0, NULL, size, stop, &span), FUSM_INVALID);
    assert_int_equal(fusm_each_capture(m, 0, "", 0, scratch, size, NULL, NULL), FUSM_INVALID);
    for (size_t primary = 1; primary < 3; primary++)
        assert_int_equal(fusm_each_capture(m, primary, "!", 1, scratch, size, stop, &span),
                         FUSM_INVALID);
    subject_free(&subject);

    subject_compile(&subject, "plain.txt", "(a)", (struct spec_options){0}, NULL);
    m = subject.matcher;
    assert_true(fusm_scratch_size(m) == 0 && fusm_groups(m, 0) == 0 && !fusm_group_name(m, 0, 1));
    assert_int_equal(fusm_each_capture(m, 0, "a", 1, scratch, size, stop, &span), FUSM_INVALID);
    subject_free(&subject);
    free(scratch);
}

/* ---- Searches ---- */

/* With and without scratch. */
static struct text search_in(const fusm_matcher *m, size_t search, const char *line, size_t size)
{
    struct text found = text_of("");
    fusm_span groups[2][4] = {{{0}}};
    void *scratch = NEW(char, fusm_scratch_size(m));
    int matched = fusm_search(m, search, line, size, groups[0], NULL);
    assert_int_equal(fusm_search(m, search, line, size, groups[1], scratch), matched);
    if (matched) {
        assert_memory_equal(groups[0], groups[1], sizeof groups[0]);
        append_match(&found, groups[0], 1 + fusm_search_groups(m, search));
    }
    free(scratch);
    return found;
}

static void searches_give_named_groups(void **state)
{
    (void)state;
    static const struct {
        enum search_kind kind;
        const char *names;
        struct example example;
    } searches[] = {
        {SEARCH_FIELDS,
         " u a",
         {"(for) (?<u>.*) from (?<a>\\S+)", "for x from y from z", "(0,19 4,12 18,19)"}},
        {SEARCH_FIELDS, " n m", {"(?<n>a)x|(?<m>b)|(?<n>a)y", "-ay", "(1,3 1,2 -)"}},
        {SEARCH_FIELDS, " n", {"(?<n>\\d*)", "a1", "(0,0 0,0)"}},
        {SEARCH_FIELDS, " n", {"(?<n>x?)$", "ab", "(2,2 2,2)"}},
        {SEARCH_FIELDS, "", {"a", "", ""}},
        {SEARCH_WHOLE, " n", {"1|(?<n>10)", "10", "(0,2)"}},
        {SEARCH_WHOLE, "", {"1|10", "100", ""}},
        {SEARCH_WHOLE, "", {"a*", "", "(0,0)"}},
    };
    struct subject subject;
    subject_compile(&subject, "one.txt", "a", (struct spec_options){0}, NULL);
    for (size_t i = 0; i < COUNT_OF(searches); i++) {
        struct text names =
            add_search(&subject.compilation.spec, searches[i].example.expression, searches[i].kind);
        assert_string_equal(names.bytes, searches[i].names);
        text_free(&names);
    }
    subject_emit_again(&subject);
    for (size_t i = 0; i < COUNT_OF(searches); i++) {
        const struct example *example = &searches[i].example;
        struct text line = text_of(example->line);
        expect_matches(&subject, search_in, i, example->expression, line, example->matches);
        text_free(&line);
    }
    subject_free(&subject);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(expressions_of_a_spec),
        cmocka_unit_test(spans_whose_machines_explode),
        cmocka_unit_test(the_interface_checks_its_arguments),
        cmocka_unit_test(searches_give_named_groups),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
