/* Seeded random regexes: captures against PCRE2, and tagged spans against span machines. A few
 * regexes in a matcher each get a walk of their own, and many share one. FUSM_TEST_EFFORT
 * multiplies the rounds. */
#include "captures/twin.h"

#include "support/random.h"

#define PICK(random, choices) (choices)[random_below((random), COUNT_OF(choices))]

enum {
    FEW = 16,
    MANY = 500,
    LINES = 12,
};

static const char *const atoms[] = {
    "a",   "b",   "a",   "b",    "ab",   "A",     "1",      " ",         ".",       ".",
    "\\w", "\\W", "\\d", "\\S",  "[ab]", "[^a]",  "[^ b]",  "[ac1e_g-]", "(?i:ab)", "abab",
    "\\s", "\\R", "()",  "(a?)", "(.)",  "(a|b)", "(\\w*)", "(.*?)",     "(|a)",    "[^ac1e_g]"};
static const char *const wide_atoms[] = {"é", "σ", "[à-ÿ]", "[^é]", "€", "\\x{1F600}", "\\pL"};
static const char *const assertions[] = {"^", "$", "\\b", "\\B"};
static const char *const repeats[] = {"*",     "+",     "?",     "*",    "+",     "{2}",
                                      "{0,2}", "{1,3}", "{2,4}", "{2,}", "{0,1}", "{1}"};
static const char *const openings[] = {"(", "(", "(", "(?:", "(?:", "(?i:", "(?U:"};
static const char *const letters[] = {"a", "b", "a", "b", "a", "ab", "A", "1", " ", "-", "_", "\r"};
static const char *const wide_letters[] = {"é", "É", "σ", "Σ", "€", "😀", "ÿ"};

struct maker {
    struct random random;
    bool wide, bare; /* it makes UTF-8; it makes no assertions */
};

static size_t rounds(size_t usual)
{
    const char *effort = getenv("FUSM_TEST_EFFORT");
    return effort ? usual * strtoul(effort, NULL, 10) : usual;
}

static void append_regex(struct maker *maker, struct text *out, unsigned depth);

static void append_atom(struct maker *maker, struct text *out, unsigned depth)
{
    struct random *random = &maker->random;
    uint32_t kind = random_below(random, 10);
    if (kind >= 4 || depth == 0) {
        const char *atom = maker->wide && kind > 7 ? PICK(random, wide_atoms) : PICK(random, atoms);
        text_puts(out, maker->bare && strcmp(atom, "\\R") == 0 ? "a" : atom);
        return;
    }
    text_puts(out, PICK(random, openings));
    for (uint32_t branches = 1 + random_below(random, 3); branches-- > 0;) {
        if (random_below(random, 6) > 0)
            append_regex(maker, out, depth - 1);
        text_puts(out, branches > 0 ? "|" : ")");
    }
}

static void append_regex(struct maker *maker, struct text *out, unsigned depth)
{
    struct random *random = &maker->random;
    for (uint32_t pieces = 1 + random_below(random, 3); pieces > 0; pieces--) {
        if (!maker->bare && random_below(random, 12) == 0) {
            text_puts(out, PICK(random, assertions));
            continue;
        }
        append_atom(maker, out, depth);
        if (random_below(random, 2) == 0) {
            text_puts(out, PICK(random, repeats));
            text_puts(out, random_below(random, 3) == 0 ? "?" : "");
        }
    }
}

/* An empty repeat of a letter beyond ASCII puts it in UTF-8. */
static struct text make_regex(struct maker *maker)
{
    struct text regex = text_of(maker->wide ? "é{0}" : "(?:)");
    append_regex(maker, &regex, maker->wide ? 1 : random_below(&maker->random, 3));
    return regex;
}

/* Some are longer than a vector, and have runs that are. */
static struct text make_line(struct maker *maker)
{
    struct random *random = &maker->random;
    struct text line = text_of("");
    bool runs = random_below(random, 4) == 0;
    for (uint32_t count = random_below(random, 12); count > 0; count--) {
        bool wide = maker->wide && random_below(random, 3) == 0;
        const char *letter = wide ? PICK(random, wide_letters) : PICK(random, letters);
        uint32_t times = runs && random_below(random, 3) == 0 ? random_below(random, 40) : 1;
        while (times-- > 0)
            text_puts(&line, letter);
    }
    return line;
}

/* Returns the number of lines that held a match. */
static size_t compare(struct maker *maker, const struct subject *subject, size_t primary,
                      const char *source, struct twin *twin)
{
    size_t matched = 0;
    for (size_t i = 0; i < LINES; i++) {
        struct text line = make_line(maker);
        const char *expected = twin_captures(twin, line);
        if (expected)
            expect_matches(subject, captures_in, primary, source, line, expected);
        matched += expected && *expected;
        text_free(&line);
    }
    return matched;
}

/* Returns them as the text of a list. */
static struct text make_regexes(struct maker *maker, struct text *regexes, size_t count)
{
    struct text list = {0};
    for (size_t i = 0; i < count; i++) {
        regexes[i] = make_regex(maker);
        text_printf(&list, "%s\n", regexes[i].bytes);
    }
    return list;
}

static void free_texts(struct text *texts, size_t count)
{
    for (size_t i = 0; i < count; i++)
        text_free(&texts[i]);
}

/* Leaves out the few regexes whose machines would take long to make. */
static struct spec_options if_small(struct spec_options options)
{
    options.max_states = 1000;
    options.skip_oversized = true;
    return options;
}

/* The place in its list of a primary, which is named p1, p2 and so on. */
static size_t source_of(const struct subject *subject, size_t primary)
{
    return strtoul(fusm_name(subject->matcher, primary) + 1, NULL, 10) - 1;
}

static void compare_list(struct maker *maker, size_t count, const char *cpu)
{
    struct text regexes[MANY], list = make_regexes(maker, regexes, count);
    struct subject subject;
    subject_compile(&subject, "list.txt", list.bytes, if_small(CAPTURES), cpu);
    size_t matched = 0;
    for (size_t i = 0; i < fusm_primaries(subject.matcher); i++) {
        const char *regex = regexes[source_of(&subject, i)].bytes;
        struct twin *twin = twin_new(regex, maker->wide);
        matched += compare(maker, &subject, i, regex, twin);
        twin_free(twin);
    }
    assert_true(matched > 2 * count);
    subject_free(&subject);
    free_texts(regexes, count);
    text_free(&list);
}

static const char *const cpus[] = {NULL, "portable", "baseline"};

static void own_walks_agree_with_pcre2(void **state)
{
    (void)state;
    for (size_t round = 0; round < rounds(4); round++)
        compare_list(&(struct maker){{round}, .wide = round % 4 == 3}, FEW, cpus[round % 3]);
}

static void the_shared_walk_agrees_with_pcre2(void **state)
{
    (void)state;
    for (size_t round = 0; round < rounds(4); round++)
        compare_list(&(struct maker){{~round}, .wide = round % 4 == 3},
                     round % 4 == 3 ? MANY / 8 : MANY, cpus[round % 3]);
}

/* The filter's groups are made plain, since those of `&` would count. */
static struct text make_filter(struct maker *maker)
{
    struct text regex = make_regex(maker), plain = {0};
    for (const char *at = regex.bytes; *at; at++)
        text_printf(&plain, "%c%s", *at, at[0] == '(' && at[1] != '?' ? "?:" : "");
    text_free(&regex);
    return plain;
}

static void compare_operators(struct maker *maker, size_t count)
{
    struct text sources[MANY], spec = {0};
    struct twin *twins[MANY];
    for (size_t i = 0; i < count; i++) {
        struct text left = make_regex(maker), right = make_filter(maker);
        sources[i] = (struct text){0};
        text_printf(&sources[i], "/%s/ %c /%s/", left.bytes, i % 2 ? '&' : '-', right.bytes);
        text_printf(&spec, "pattern p%zu = %s;\n", i + 1, sources[i].bytes);
        twins[i] = twin_filtered(left.bytes, right.bytes, i % 2);
        text_free(&left);
        text_free(&right);
    }
    struct subject subject;
    subject_compile(&subject, "operators.fusm", spec.bytes, if_small(CAPTURES), NULL);
    size_t matched = 0;
    for (size_t i = 0; i < fusm_primaries(subject.matcher); i++) {
        size_t source = source_of(&subject, i);
        matched += compare(maker, &subject, i, sources[source].bytes, twins[source]);
    }
    for (size_t i = 0; i < count; i++)
        twin_free(twins[i]);
    free_texts(sources, count);
    assert_true(matched > 2 * count);
    subject_free(&subject);
    text_free(&spec);
}

static void operators_agree_with_a_filter_on_pcre2(void **state)
{
    (void)state;
    for (size_t round = 0; round < rounds(1); round++)
        compare_operators(&(struct maker){{round + 1000}, .bare = true}, MANY / 2);
}

static void compare_spans(struct maker *maker, size_t count)
{
    struct text regexes[MANY], list = make_regexes(maker, regexes, count), kept = {0};
    struct subject machines, tagged;
    struct spec_options options = {.lines = true, .spans = true, .scanning = true};
    subject_compile(&machines, "list.txt", list.bytes, if_small(options), NULL);
    for (size_t i = 0; i < fusm_primaries(machines.matcher); i++)
        text_printf(&kept, "%s\n", regexes[source_of(&machines, i)].bytes);
    subject_compile(&tagged, "kept.txt", kept.bytes, options, NULL);
    assert_true(fusm_primaries(tagged.matcher) > count / 2);
    for (size_t i = 0; i < fusm_primaries(tagged.matcher) * LINES; i++) {
        size_t primary = i / LINES;
        assert_non_null(machines.compilation.spec.primaries.items[primary].spans);
        assert_non_null(tagged.compilation.spec.primaries.items[primary].longest);
        struct text line = make_line(maker);
        struct text expected = spans_in(machines.matcher, primary, line.bytes, line.size);
        expect_matches(&tagged, spans_in, primary, regexes[source_of(&machines, primary)].bytes,
                       line, expected.bytes);
        text_free(&expected);
        text_free(&line);
    }
    subject_free(&machines);
    subject_free(&tagged);
    free_texts(regexes, count);
    text_free(&list);
    text_free(&kept);
}

static void tagged_spans_agree_with_span_machines(void **state)
{
    (void)state;
    for (size_t round = 0; round < rounds(1); round++)
        compare_spans(&(struct maker){.random = {round + 2000}}, MANY / 2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(own_walks_agree_with_pcre2),
        cmocka_unit_test(the_shared_walk_agrees_with_pcre2),
        cmocka_unit_test(operators_agree_with_a_filter_on_pcre2),
        cmocka_unit_test(tagged_spans_agree_with_span_machines),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
