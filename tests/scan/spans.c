/* Leftmost-longest spans: against grep -oE, and for the work that a long line takes. */
#include "common/random_regex.h"
#include "scan/harness.h"

#include <fusm_span.h>
#include <regex.h>

/* Each pattern's rows from `fusm scan` equal those of grep. */
static void compare_with_grep(const struct text *patterns, const char *input)
{
    write_scratch("patterns", patterns->bytes, patterns->size);
    struct run_result ours =
        run_shell("fusm scan --lines --only-matching -f patterns '%s' > rows &&"
                  " sort -s -k 2.2b,2n rows",
                  input);
    struct run_result theirs =
        run_shell("tr -d '\\r' < '%s' > plain; n=0; while IFS= read -r regex; do n=$((n + 1))\n"
                  "  LC_ALL=C grep -anoE -e \"$regex\" plain | LC_ALL=C sed \"s/:/\\tp$n\\t/\"\n"
                  "done < patterns",
                  input);
    assert_int_equal(ours.status, 0);
    assert_true(theirs.out.size > 0);
    assert_same_rows(&ours.out, &theirs.out);
    run_result_free(&ours);
    run_result_free(&theirs);
}

static const char *const atoms[] = {"a", "b", "c", "[ab]", ".", " ", "[^a]"};
static const char *const repeats[] = {"", "", "", "*", "+", "?", "{2}", "{1,3}"};
static const struct regex_parts regex_parts = {atoms, repeats, COUNT_OF(atoms), COUNT_OF(repeats)};

static void random_regexes_agree_with_grep(void **state)
{
    (void)state;
    struct random random = {5};
    struct text patterns = {0}, input = {0};
    text_puts(&patterns, "^a+\nb+$\n^.*$\n\\bab*\\b\n\\Bb+\na|ab|abc\n(^| )c+( |$)\n");
    /* Their machines come to a state that no byte leaves, and that reports at the line's edge. */
    text_puts(&patterns, "^(a|[^a])\n(a|[^a])+$\nb(a|[^a])*$\n^(a|[^a])*b\n");
    for (size_t i = 0; i < 50; i++) {
        random_regex(&patterns, &regex_parts, &random, 1);
        text_puts(&patterns, "\n");
    }
    append_random(&input, &random, "aaaabbbbccc  \n", 3000);
    append_random(&input, &random, "aabbc ", 500);
    compare_with_grep(&patterns, write_text("input", input.bytes));
    text_free(&patterns);
    text_free(&input);
}

/* Long enough to be searched in parts, with matches and failed runs that cross them. */
static void long_lines_agree_with_grep(void **state)
{
    (void)state;
    struct random random = {6};
    struct text patterns = {0}, input = {0};
    text_puts(&patterns, "\\bab+\\b\nx[^x]*y\nab|a[^x]{0,3}c[abc]*y\n^[^y]*\n[^y]*$\nc(...)*x\n");
    for (size_t i = 0; i < 12; i++) {
        append_random(&input, &random, i % 3 ? "aabbc " : "abc", random_below(&random, 4000));
        append_random(&input, &random, "xy", 1);
    }
    compare_with_grep(&patterns, write_text("input", input.bytes));
    text_free(&patterns);
    text_free(&input);
}

static void real_logs_agree_with_grep(void **state)
{
    (void)state;
    struct text patterns = {0};
    const char *logs[] = {shared_path("logs/OpenSSH_2k.log"), shared_path("logs/HDFS_2k.log")};
    text_puts(&patterns, "[0-9]+\\.[0-9]+\\.[0-9]+\\.[0-9]+\nblk_-?[0-9]+\n\\b[a-z]+$\n"
                         "user|user [a-z]+|size [0-9]+\n");
    for (size_t i = 0; i < COUNT_OF(logs); i++)
        compare_with_grep(&patterns, logs[i]);
    text_free(&patterns);
}

/* ---- Keys ---- */

static void compare_key_with_regexec(const char *regex, int pivot, struct random *random)
{
    struct compiled compiled;
    struct text text = {0};
    regex_t twin;
    size_t keys = 0;
    text_printf(&text, "key /%s/; event e = /^/; pattern p = e;", regex);
    compile_spec(&compiled, write_text("key.fusm", text.bytes), (struct spec_options){0});
    const struct fusm_span_pivot *chosen = compiled.matcher->spans->key_pivot;
    assert_int_equal(chosen ? chosen->byte : 0, pivot);
    assert_int_equal(regcomp(&twin, regex, REG_EXTENDED), 0);
    for (size_t i = 0; i < 2000; i++) {
        text.size = 0;
        append_random(&text, random, i % 2 ? "aaabbc= " : "ab=", random_below(random, 120));
        regmatch_t expected = {0};
        bool matches = regexec(&twin, text.bytes, 1, &expected, 0) == 0;
        /* A pivot in the next line is none of this one's. */
        text_puts(&text, i % 3 ? "\n=a=ab=c" : "");
        char *exact = alloc_copy(text.bytes, text.size, 1);
        fusm_span key = {0};
        assert_int_equal(fusm_classify(compiled.matcher, exact, text.size, &key),
                         matches ? 0 : FUSM_NO_EVENT);
        assert_true(!matches ||
                    (key.start == (size_t)expected.rm_so && key.end == (size_t)expected.rm_eo));
        keys += matches;
        free(exact);
    }
    assert_in_range(keys, 20, 1999);
    regfree(&twin);
    text_free(&text);
    compiled_free(&compiled);
}

static void keys_agree_with_regexec(void **state)
{
    (void)state;
    static const struct {
        const char *regex;
        int pivot;
    } keys[] = {
        {"[ac]{1,3}(=[ab]{1,3}){3}", '='},      {"=+[ab]{4}", '='},    {"[ab ]+=[bc]{3}\\b", '='},
        {"(^|[ab]{2})=$|\\b[ab]=[^=]{5}", '='}, {"[ab]{3}\\b|a=c", 0}, {"[^c]*=[ab]{6}$", '='},
    };
    struct random random = {11};
    for (size_t i = 0; i < COUNT_OF(keys); i++)
        compare_key_with_regexec(keys[i].regex, keys[i].pivot, &random);
}

static void offsets_counts_and_machines(void **state)
{
    (void)state;
    write_text("mixed.fusm", "pattern number = /\\d+/;\n"
                             "machine bang { start a; accept b; a -> b on \"!\"; }\n");
    write_text("input", "none\n12 and 345!\r\n");
    expect_rows("fusm scan mixed.fusm --lines --only-matching --json input", 0,
                "{\"line\":2,\"name\":\"number\",\"start\":0,\"end\":2,\"text\":\"12\"}\n"
                "{\"line\":2,\"name\":\"number\",\"start\":7,\"end\":10,\"text\":\"345\"}\n"
                "{\"line\":2,\"name\":\"bang\",\"text\":\"12 and 345!\"}\n");
    expect_rows("fusm scan mixed.fusm --lines --only-matching --count input", 0,
                "number\t2\nbang\t1\n");
}

/* ---- Work, measured in the bytes that the scanners are given ---- */

static struct fusm_span_scanner real;
static size_t bytes_scanned;

static size_t counted_reverse(const void *tables, const uint8_t *line, size_t from, size_t to,
                              fusm_state *state, uint8_t *starts)
{
    bytes_scanned += to - from;
    return real.reverse(tables, line, from, to, state, starts);
}

static size_t counted_forward(const void *tables, const uint8_t *line, size_t size, size_t from,
                              size_t to, fusm_state *state)
{
    bytes_scanned += to - from;
    return real.forward(tables, line, size, from, to, state);
}

static int expect_next_byte(void *user, size_t primary, fusm_span span)
{
    size_t *count = user;
    (void)primary;
    assert_true(span.start == *count && span.end == ++*count);
    return 0;
}

static int stop(void *user, size_t primary, fusm_span span)
{
    (void)primary;
    *(fusm_span *)user = span;
    return 1;
}

static void a_huge_line_takes_linear_work(void **state)
{
    (void)state;
    struct compiled compiled;
    compile_spec(&compiled, write_text("hard.fusm", "pattern hard = /a|(aaa)*b/;"),
                 (struct spec_options){.spans = true});
    fusm_matcher counting = *compiled.matcher;
    real = counting.spans->patterns[0];
    struct fusm_span_scanner scanner = {counted_reverse, counted_forward, real.tables};
    counting.spans = &(struct fusm_span_table){.patterns = &scanner};

    size_t size = 1100000, count = 0;
    char *line = memset(NEW(char, size), 'a', size);
    assert_int_equal(fusm_each_span(&counting, 0, line, size, expect_next_byte, &count), FUSM_OK);
    assert_int_equal(count, size);
    assert_in_range(bytes_scanned, size, 400 * size);

    fusm_span first = {0};
    line[999] = 'b';
    assert_int_equal(fusm_each_span(&counting, 0, line, size, stop, &first), FUSM_STOPPED);
    assert_true(first.start == 0 && first.end == 1000);
    assert_int_equal(fusm_each_span(&counting, 0, NULL, 0, stop, &first), FUSM_OK);
    assert_int_equal(fusm_each_span(&counting, 1, line, size, stop, &first), FUSM_INVALID);
    counting.spans = NULL;
    assert_int_equal(fusm_each_span(&counting, 0, line, size, stop, &first), FUSM_INVALID);
    free(line);
    compiled_free(&compiled);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_regexes_agree_with_grep),
        cmocka_unit_test(long_lines_agree_with_grep),
        cmocka_unit_test(real_logs_agree_with_grep),
        cmocka_unit_test(keys_agree_with_regexec),
        cmocka_unit_test(offsets_counts_and_machines),
        cmocka_unit_test(a_huge_line_takes_linear_work),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
