/* Seeded random regexes against PCRE2. A callout before a forced failure makes its backtracking
 * list every match, which is what stream, line and span machines are checked against. */
#include "relation.h"

#include "support/alloc.h"

#include <string.h>

#define PCRE2_CODE_UNIT_WIDTH 8
#include <pcre2.h>

#define PICK(random, choices) (choices)[random_below((random), COUNT_OF(choices))]

static const char *const atoms[] = {"a",           "b",
                                    "a",           "b",
                                    "ab",          "A",
                                    "1",           " ",
                                    "\\n",         "\\r",
                                    ".",           "\\w",
                                    "\\W",         "\\d",
                                    "\\D",         "\\s",
                                    "\\S",         "[ab]",
                                    "[^a]",        "[^\\W\\d]",
                                    "[A-b]",       "[]a-]",
                                    "\\x61",       "\\141",
                                    "\\-",         "\\Qa-\\E",
                                    "[\\s-]",      "[^\\nb]",
                                    "_",           "\\x{62}",
                                    "[[:alpha:]]", "[[:^digit:]]",
                                    "[[:punct:]]", "[[:space:]1]",
                                    "\\h",         "\\H",
                                    "[^\\ha]",     "\\R",
                                    "\\cM",        "[\\cj\\e]"};
static const char *const wide_atoms[] = {"é", "É",     "σ",          "[à-ÿ]",          "[^é]",
                                         "€", "\\xe9", "\\x{1F600}", "[α-ω€-₿]", "k"};
static const char *const assertions[] = {"^", "$", "\\b", "\\B", "\\A", "\\z"};
static const char *const repeats[] = {"*",   "+",     "?",     "*?",    "+?",   "{2}",
                                      "{0}", "{0,2}", "{1,3}", "{2,4}", "{2,}", "{3,}?"};
static const char *const groups[] = {"(", "(?:", "(?:", "(?i:", "(?m:", "(?s:", "(?-i:", "((?ms)"};
static const char *const letters[] = {"a", "b", "a", "b", "a", "A", "B", "1", " ", "-", "_", "\r"};
static const char *const wide_letters[] = {"é", "É", "σ", "ς", "Σ", "€", "😀", "K", "ÿ", "Ÿ"};

struct maker {
    struct random random;
    bool wide;
};

static void make_regex(struct maker *maker, struct text *out, unsigned depth)
{
    struct random *random = &maker->random;
    for (uint32_t pieces = 1 + random_below(random, 3); pieces > 0; pieces--) {
        uint32_t kind = random_below(random, 10);
        if (kind == 0) {
            text_puts(out, PICK(random, assertions));
            continue;
        }
        if (kind < 4 && depth > 0) {
            text_puts(out, PICK(random, groups));
            for (uint32_t branches = 1 + random_below(random, 3); branches-- > 0;) {
                if (random_below(random, 8) > 0)
                    make_regex(maker, out, depth - 1);
                text_puts(out, branches > 0 ? "|" : ")");
            }
        } else {
            text_puts(out,
                      maker->wide && kind > 6 ? PICK(random, wide_atoms) : PICK(random, atoms));
        }
        if (random_below(random, 3) == 0)
            text_puts(out, PICK(random, repeats));
    }
}

static struct text make_text(struct maker *maker, bool one_line)
{
    struct random *random = &maker->random;
    struct text text = {0};
    text_puts(&text, "");
    for (uint32_t count = random_below(random, 13); count > 0; count--) {
        uint32_t kind = random_below(random, 10);
        text_puts(&text, kind == 0 && !one_line    ? "\n"
                         : kind > 5 && maker->wide ? PICK(random, wide_letters)
                                                   : PICK(random, letters));
    }
    return text;
}

static int note_match(pcre2_callout_block *block, void *matches)
{
    ((struct relation *)matches)->ends[block->start_match] |= UINT64_C(1)
                                                              << block->current_position;
    return 1;
}

static pcre2_code *oracle_new(const char *regex, bool wide)
{
    struct text full = {0};
    text_printf(&full, "(?:%s)(?C1)(*FAIL)", regex);
    int error = 0;
    size_t at = 0;
    pcre2_code *code =
        pcre2_compile((PCRE2_SPTR)full.bytes, full.size,
                      PCRE2_NO_AUTO_POSSESS | PCRE2_NO_START_OPTIMIZE | PCRE2_NO_DOTSTAR_ANCHOR |
                          PCRE2_DOLLAR_ENDONLY | PCRE2_ALT_CIRCUMFLEX | (wide ? PCRE2_UTF : 0),
                      &error, &at, NULL);
    if (!code)
        fail_msg("PCRE2 refuses %s", regex);
    text_free(&full);
    return code;
}

/* False if the backtracking takes too long. */
static bool oracle_match(const pcre2_code *code, struct text text, struct relation *matches)
{
    *matches = (struct relation){{0}};
    pcre2_match_data *data = pcre2_match_data_create(1, NULL);
    pcre2_match_context *context = pcre2_match_context_create(NULL);
    pcre2_set_callout(context, note_match, matches);
    pcre2_set_match_limit(context, 20000);
    int status = pcre2_match(code, (PCRE2_SPTR)text.bytes, text.size, 0, 0, data, context);
    pcre2_match_context_free(context);
    pcre2_match_data_free(data);
    return status == PCRE2_ERROR_NOMATCH;
}

/* Returns the number of texts that held a match. */
static unsigned compare(struct maker *maker, const char *regex, bool lines)
{
    struct compiled compiled =
        try_regex(regex, (struct spec_options){lines, lines, .max_states = 2000});
    pcre2_code *code = oracle_new(regex, maker->wide);
    unsigned matched = 0;
    if (!compiled.loaded)
        assert_said(&compiled, "is too large");
    for (int i = 0; i < 12 && compiled.loaded; i++) {
        struct text text = make_text(maker, lines);
        struct relation matches;
        if (oracle_match(code, text, &matches)) {
            uint64_t ends = relation_ends(&matches, text.size);
            matched += ends != 0;
            if (lines)
                check_line(compiled.spec.primaries.items, &matches, text.bytes, text.size, regex);
            else if (reported_ends(first_machine(&compiled), text.bytes, text.size) != ends)
                fail_msg("%s is wrong on '%s'", regex, text.bytes);
        }
        text_free(&text);
    }
    pcre2_code_free(code);
    compiled_free(&compiled);
    return matched;
}

static void search(bool wide, unsigned count)
{
    struct maker maker = {{wide}, wide};
    unsigned matched = 0;
    for (unsigned round = 0; round < count; round++) {
        struct text regex = {0};
        /* An empty repeat of a non-ASCII letter puts both engines in UTF-8. */
        text_puts(&regex, wide ? "é{0}" : "");
        make_regex(&maker, &regex, 2);
        /* Within a character, \B holds for us, and PCRE2 does not look. PCRE2 10.42 also misses
         * the b of aab with (?:x|\Aaa){0}b. */
        bool empty_inside = wide && strstr(regex.bytes, "\\B");
        if (!strstr(regex.bytes, "){0}"))
            matched += compare(&maker, regex.bytes, round % 2 && !empty_inside);
        text_free(&regex);
    }
    assert_true(matched > 2 * count);
}

static void byte_regexes_agree(void **state)
{
    (void)state;
    search(false, rounds(2500));
}

static void utf8_regexes_agree(void **state)
{
    (void)state;
    search(true, rounds(600));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(byte_regexes_agree),
        cmocka_unit_test(utf8_regexes_agree),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
