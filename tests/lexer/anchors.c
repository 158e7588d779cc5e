/* Rules with `^`, `$` and `\b`, which flex lacks or reads otherwise, against a naive lexer that
 * asks PCRE2 for each rule's longest match at each token. */
#include "lexing.h"

#include "automata/lexer.h"

#define PCRE2_CODE_UNIT_WIDTH 8
#include <pcre2.h>
#include <string.h>

struct naive_rule {
    pcre2_code *code;
    uint32_t kind; /* UINT32_MAX for a skip */
    uint16_t mode, target;
};

typedef VEC(struct naive_rule) naive_rules;

/* The modes of random_rules differ in their first letters. */
static uint16_t mode_named(const char *name)
{
    return *name == 'm' ? 0 : *name == 's' ? 1 : 2;
}

static uint32_t kind_named(const fusm_matcher *matcher, const char *name, size_t size)
{
    uint32_t kind = 0;
    while (strncmp(fusm_token_name(matcher, kind), name, size) != 0)
        kind++;
    return kind;
}

static naive_rules read_rules(const fusm_matcher *matcher, const char *spec)
{
    naive_rules rules = {0};
    uint16_t mode = 0;
    for (const char *line = spec; *line; line = strchr(line, '\n') + 1) {
        if (*line == 'm')
            mode = mode_named(line + strlen("mode "));
        if (*line != 't' && *line != 's')
            continue;
        const char *regex = strchr(line, '/') + 1, *end = strchr(regex, '/');
        int error = 0;
        size_t where = 0;
        struct naive_rule rule = {
            pcre2_compile((PCRE2_SPTR)regex, (size_t)(end - regex),
                          PCRE2_ANCHORED | PCRE2_NO_AUTO_POSSESS | PCRE2_ALT_CIRCUMFLEX, &error,
                          &where, NULL),
            *line == 's' ? UINT32_MAX : kind_named(matcher, line + strlen("token "), 2), mode,
            end[1] == ';' ? mode : mode_named(end + strlen("/ -> "))};
        assert_non_null(rule.code);
        vec_push(&rules, rule);
    }
    return rules;
}

static size_t longest_end(const pcre2_code *code, const struct text *text, size_t start,
                          pcre2_match_data *match)
{
    static int workspace[4000];
    int found = pcre2_dfa_match(code, (PCRE2_SPTR)text->bytes, text->size, start, 0, match, NULL,
                                workspace, COUNT_OF(workspace));
    assert_true(found >= 0 || found == PCRE2_ERROR_NOMATCH);
    return found >= 0 ? pcre2_get_ovector_pointer(match)[1] : start;
}

static token_vec naive_tokens(const naive_rules *rules, uint32_t error, const struct text *text)
{
    token_vec tokens = {0};
    pcre2_match_data *match = pcre2_match_data_create(2048, NULL);
    for (fusm_token last = {0}; last.end < text->size;) {
        fusm_token token = {last.end, last.end, error, last.mode, 0};
        vec_each (rule, rules) {
            size_t end =
                rule->mode == last.mode ? longest_end(rule->code, text, token.start, match) : 0;
            if (end > token.end)
                token = (fusm_token){token.start, end, rule->kind, rule->target, 0};
        }
        token.end += token.end == token.start;
        if (token.kind != UINT32_MAX)
            vec_push(&tokens, token);
        last = token;
    }
    pcre2_match_data_free(match);
    return tokens;
}

/* From every fifth token on, the rest comes out the same, since the token holds the context. */
static void go_on_after_tokens(struct lexing *lexing, const struct text *text)
{
    token_vec all = lex_text(lexing, text->bytes, text->size,
                             (struct cutting){.chunk = text->size, .capacity = 500});
    for (size_t i = 0; i + 8 < all.count; i += 5) {
        fusm_token tokens[8];
        size_t count = 0, from = all.items[i].end;
        assert_int_equal(fusm_lex_after(lexing->matcher, lexing->states, &all.items[i]), FUSM_OK);
        assert_int_equal(fusm_lex(lexing->matcher, lexing->states, from, text->bytes + from,
                                  text->size - from, 1, tokens, 8, &count),
                         FUSM_OK);
        assert_int_equal(count, 8);
        assert_memory_equal(tokens, &all.items[i + 1], sizeof tokens);
    }
    vec_free(&all);
}

static void try_spec(const char *spec, struct random *random, const char *cpu)
{
    struct lexing lexing = lexing_new(spec, cpu);
    naive_rules rules = read_rules(lexing.matcher, spec);
    struct text text = random_input(random, 900);
    token_vec expected = naive_tokens(&rules, lexing.compilation.spec.lexer->error, &text);
    for (size_t chunk = 1; chunk < 2 * text.size; chunk += 1 + chunk / 2)
        expect_tokens(&lexing, &text,
                      (struct cutting){chunk, chunk % 5 ? 300 : 1, chunk == 4, chunk % 3 == 2},
                      &expected, spec);
    go_on_after_tokens(&lexing, &text);
    vec_each (rule, &rules)
        pcre2_code_free(rule->code);
    vec_free(&rules);
    vec_free(&expected);
    text_free(&text);
    lexing_free(&lexing);
}

static void random_rules_with_anchors_agree(void **state)
{
    static const char *const atoms[] = {"a",         "b",       "[ab]",     "[^a]", "[^c]",
                                        "\\n",       "\\b[a ]", "[ab ]\\b", "a\\B", "(?m)^[ab]",
                                        "(?m)[^b]$", "\\A[^c]", "[^c]\\z"};
    (void)state;
    struct random random = {21};
    for (unsigned i = 0; i < 70; i++) {
        struct text spec = random_rules(&random, atoms, COUNT_OF(atoms));
        try_spec(spec.bytes, &random, i % 3 ? NULL : "portable");
        text_free(&spec);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(random_rules_with_anchors_agree)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
