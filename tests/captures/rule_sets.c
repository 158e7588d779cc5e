/* The automata of whole rule sets from the shared folder, against PCRE2. */
#include "captures/twin.h"

#include "automata/tagged_graph.h"
#include "common/command.h"
#include "support/random.h"

/* Its lines, which point into the text. */
static string_vec split_lines(struct text text)
{
    string_vec lines = {0};
    for (char *rest = text.bytes; rest && *rest;)
        vec_push(&lines, strsep(&rest, "\n"));
    return lines;
}

/* Gives a matcher of trivial patterns the automata of the regexes, so that they get every line and
 * not only those that fusm_feed reports. */
static void subject_of_automata(struct subject *subject, const string_vec *regexes, bool longest)
{
    struct text list = {0};
    struct spec *spec = &subject->compilation.spec;
    for (size_t i = 0; i < regexes->count; i++)
        text_puts(&list, "a\n");
    subject_compile(subject, "trivial.txt", list.bytes, (struct spec_options){.lines = true}, NULL);
    for (size_t i = 0; i < regexes->count; i++) {
        struct text names =
            add_search(spec, regexes->items[i], longest ? SEARCH_SPANS : SEARCH_CAPTURES);
        struct primary *primary = &spec->primaries.items[i];
        *(longest ? &primary->longest : &primary->captures) = vec_pop(&spec->searches);
        text_free(&names);
    }
    subject_emit_again(subject);
    text_free(&list);
}

static int stop(void *user, size_t primary, const fusm_span *groups)
{
    (void)user, (void)primary, (void)groups;
    return 1;
}

/* Returns the number of matches. */
static size_t compare_on_all(const struct subject *subject, size_t primary, const char *regex,
                             const string_vec *lines)
{
    struct twin *twin = twin_jit(regex);
    size_t matched = 0, size = fusm_scratch_size(subject->matcher);
    void *scratch = NEW(char, size);
    vec_each (bytes, lines) {
        struct text line = {.bytes = (char *)*bytes, .size = strlen(*bytes)};
        const char *expected = twin_captures(twin, line);
        assert_non_null(expected);
        if (*expected || fusm_each_capture(subject->matcher, primary, line.bytes, line.size,
                                           scratch, size, stop, NULL) != FUSM_OK)
            expect_matches(subject, captures_in, primary, regex, line, expected);
        for (const char *at = expected; *at; at++)
            matched += *at == '(';
    }
    free(scratch);
    twin_free(twin);
    return matched;
}

static void uap_has_the_captures_of_pcre2(void **state)
{
    (void)state;
    struct text rules = read_file(shared_path("rules/uap.txt"));
    struct text input = read_file(shared_path("rules/uap.input"));
    string_vec regexes = split_lines(rules), lines = split_lines(input);
    struct subject subject;
    subject_of_automata(&subject, &regexes, false);
    struct text counts = {0};
    for (size_t i = 0; i < regexes.count; i++)
        text_printf(&counts, "p%zu\t%zu\n", i + 1,
                    compare_on_all(&subject, i, regexes.items[i], &lines));
    /* A scan searches only the lines that its rule set reports. */
    setenv("RULES", shared_path("rules"), 1);
    expect_rows("fusm scan --lines --captures --count -f \"$RULES/uap.txt\" \"$RULES/uap.input\" "
                "2>said && sed -n '/this trailing space/d; /warning: /p' said",
                0, counts.bytes);
    text_free(&counts);
    subject_free(&subject);
    vec_free(&regexes);
    vec_free(&lines);
    text_free(&rules);
    text_free(&input);
}

/* Appends what a random path reads, whatever it asserts. */
static void append_path(struct text *line, const struct spec *spec, const struct tagged *automaton,
                        struct random *random)
{
    for (uint32_t at = TAGGED_START; automaton->nodes[at].kind < TAGGED_ACCEPT;) {
        const struct tagged_node *node = &automaton->nodes[at];
        if (node->kind == TAGGED_READ || (node->kind == TAGGED_RUN && random_below(random, 8))) {
            struct byteset set = tagged_set(&spec->tagged_sets, node->value);
            unsigned byte = byteset_next(&set, ' ' + random_below(random, 95));
            text_append(line, &(uint8_t){(uint8_t)(byte < 256 ? byte : byteset_next(&set, 0))}, 1);
            at++;
        } else {
            at = node->kind == TAGGED_CHOICE && random_below(random, 2) ? node->other : node->next;
        }
    }
}

/* Two likely matches, of which one may be spoilt. */
static struct text make_line(const struct spec *spec, size_t primary, struct random *random)
{
    const struct primary *pattern = &spec->primaries.items[primary];
    struct text line = text_of("");
    for (unsigned i = 0; i < 2; i++) {
        append_path(&line, spec, pattern->longest ? pattern->longest : pattern->captures, random);
        text_puts(&line, random_below(random, 4) ? " " : "a");
    }
    line.bytes[random_below(random, (uint32_t)line.size)] = '!';
    return line;
}

static void compare_gitleaks(bool longest)
{
    struct text rules = read_file(shared_path("rules/gitleaks.txt"));
    string_vec regexes = split_lines(rules);
    struct subject subject;
    subject_of_automata(&subject, &regexes, longest);
    struct random random = {longest};
    for (size_t i = 0; i < regexes.count; i++) {
        struct twin *twin = twin_new(regexes.items[i], false);
        size_t matched = 0;
        for (unsigned tries = 0; matched < 3; tries++) {
            assert_true(tries < 100);
            struct text line = make_line(&subject.compilation.spec, i, &random);
            const char *expected = longest ? twin_spans(twin, line) : twin_captures(twin, line);
            if (expected)
                expect_matches(&subject, longest ? spans_in : captures_in, i, regexes.items[i],
                               line, expected);
            matched += expected && *expected;
            text_free(&line);
        }
        twin_free(twin);
    }
    subject_free(&subject);
    vec_free(&regexes);
    text_free(&rules);
}

static void gitleaks_has_the_captures_of_pcre2(void **state)
{
    (void)state;
    compare_gitleaks(false);
}

static void gitleaks_has_the_longest_matches_of_pcre2(void **state)
{
    (void)state;
    compare_gitleaks(true);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(uap_has_the_captures_of_pcre2),
        cmocka_unit_test(gitleaks_has_the_captures_of_pcre2),
        cmocka_unit_test(gitleaks_has_the_longest_matches_of_pcre2),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
