/* The whole shared rule sets against Hyperscan. Natural text matches few of their rules, so the
 * text is made of a match and a near miss for every way in which a rule can end. */
#include "compact/compacting.h"
#include "compact/stream_digest.h"

#include <hs.h>

struct rivals {
    const fusm_matcher *matcher;
    hs_database_t *database;
    hs_scratch_t *scratch;
    bool *matched; /* by rule */
    struct random random;
};

static int collect(unsigned rule, unsigned long long start, unsigned long long end, unsigned flags,
                   void *user)
{
    (void)start, (void)flags;
    return collect_report(user, rule, end);
}

static void compile_hyperscan(struct rivals *rivals, const char *path)
{
    struct text list = read_file(path);
    string_vec regexes = {0};
    VEC(unsigned) numbers = {0};
    for (char *rest = list.bytes, *line = NULL; (line = strsep(&rest, "\n")) && *line;) {
        vec_push(&numbers, (unsigned)regexes.count);
        vec_push(&regexes, line);
    }
    assert_int_equal(regexes.count, fusm_primaries(rivals->matcher));
    hs_compile_error_t *error = NULL;
    assert_int_equal(hs_compile_multi(regexes.items, NULL, numbers.items, (unsigned)regexes.count,
                                      HS_MODE_BLOCK, NULL, &rivals->database, &error),
                     HS_SUCCESS);
    assert_int_equal(hs_alloc_scratch(rivals->database, &rivals->scratch), HS_SUCCESS);
    vec_free(&regexes);
    vec_free(&numbers);
    text_free(&list);
}

/* Hyperscan's `$` also holds before a last LF, so what ends there is not compared. */
static void drop_before_last_lf(report_vec *reports, const struct text *text)
{
    size_t kept = 0;
    vec_each (report, reports)
        if (*report >> REPORT_SHIFT != text->size - 1 || text->bytes[text->size - 1] != '\n')
            reports->items[kept++] = *report;
    reports->count = kept;
}

/* Empties the text. */
static void compare(struct rivals *rivals, struct text *text)
{
    text_puts(text, "");
    report_vec got = feed_roughly(rivals->matcher, text, &rivals->random, NULL), wanted = {0};
    assert_int_equal(hs_scan(rivals->database, text->bytes, (unsigned)text->size, 0,
                             rivals->scratch, collect, &wanted),
                     HS_SUCCESS);
    drop_before_last_lf(&got, text);
    drop_before_last_lf(&wanted, text);
    assert_same_reports(&got, &wanted);
    vec_each (report, &got)
        rivals->matched[*report % (1 << REPORT_SHIFT)] = true;
    vec_free(&got);
    vec_free(&wanted);
    text->size = 0;
}

/* A match that needs the stream's start or end gets a stream of its own. */
static void compare_examples(struct rivals *rivals, const struct ruleset *ruleset)
{
    struct examples examples = examples_of(ruleset);
    struct text all = {0}, one = {0};
    for (size_t i = 0; i < 2 * ruleset->reports.count; i++) {
        one.size = 0;
        bool anchored = examples_put(&examples, i / 2, i % 2, &one, &rivals->random);
        text_append(&all, one.bytes, one.size);
        text_puts(&all, i % 3 ? "\n" : "");
        if (anchored || (ruleset->reports.items[i / 2].marks & MARK_FINAL))
            compare(rivals, &one);
        if (all.size > 20000 && i % 3 == 0)
            compare(rivals, &all);
    }
    text_puts(&all, " ");
    compare(rivals, &all);
    text_free(&all);
    text_free(&one);
    examples_free(&examples);
}

/* Later releases must load what this one saves, so each set's states are pinned. The text is its
 * rules. */
struct pinned {
    const char *path;
    uint64_t digest;
};

static void compare_with_pin(const fusm_matcher *m, const struct pinned *pinned)
{
    struct text text = read_file(shared_path(pinned->path));
    assert_int_equal(stream_digest(m, text.bytes, MIN(text.size, 50000)), pinned->digest);
    text_free(&text);
}

static void the_set_agrees_with_hyperscan(void **state)
{
    const char *path = shared_path(((const struct pinned *)*state)->path);
    struct compilation compilation;
    struct rivals rivals = {
        compile_compact(&compilation, (struct recipe){.list = path, .faults = 2}), .random = {1}};
    size_t rules = fusm_primaries(rivals.matcher);
    rivals.matched = NEW(bool, rules);
    compare_with_pin(rivals.matcher, *state);
    compile_hyperscan(&rivals, path);
    compare_examples(&rivals, compilation.spec.ruleset);
    for (size_t rule = 0; rule < rules; rule++)
        if (!rivals.matched[rule])
            fail_msg("%s never matched", fusm_name(rivals.matcher, rule));
    free(rivals.matched);
    hs_free_scratch(rivals.scratch);
    hs_free_database(rivals.database);
    compilation_free(&compilation);
}

int main(void)
{
    static const struct pinned sets[] = {
        {"rules/gitleaks.txt", UINT64_C(0x49e6df91a9cada89)},
        {"rules/snort.txt", UINT64_C(0x3918e69df33dfbc3)},
        {"rules/uap.txt", UINT64_C(0x4c97525801fc97a4)},
        {"rules/poweren.txt", UINT64_C(0x23c05445fda4b81b)},
        {"rules/protomata.txt", UINT64_C(0x4cb7045d2befe225)},
        {"rules/dictionary.txt", UINT64_C(0x6d4cb357b65ac6c8)},
    };
    struct CMUnitTest tests[COUNT_OF(sets)];
    for (size_t i = 0; i < COUNT_OF(sets); i++)
        tests[i] = (struct CMUnitTest){.name = sets[i].path,
                                       .test_func = the_set_agrees_with_hyperscan,
                                       .initial_state = (void *)&sets[i]};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
