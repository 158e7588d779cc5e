/* The C interface: places, stopping, modes, faults, stored states, and the work on hostile input.
 */
#include "lexing.h"

#include <fusm_lexer.h>
#include <string.h>

#define WORDS "tests/lexer/stored.fusm"

enum {
    KEYWORD,
    NAME,
    QUOTE,
    CHARS,
    UNQUOTE,
    COMMENT,
    ERROR,
    ROOM = 32,
};

static fusm_token tokens[ROOM];

static size_t lex(struct lexing *l, uint64_t offset, const char *text, int last)
{
    size_t count = 0;
    assert_int_equal(
        fusm_lex(l->matcher, l->states, offset, text, strlen(text), last, tokens, ROOM, &count),
        FUSM_OK);
    return count;
}

static void expect_token(size_t index, uint64_t start, uint64_t end, uint32_t kind)
{
    assert_int_equal(tokens[index].start, start);
    assert_int_equal(tokens[index].end, end);
    assert_int_equal(tokens[index].kind, kind);
}

static void expect_place(struct lexing *l, fusm_place expected)
{
    fusm_place place;
    assert_int_equal(fusm_lex_place(l->matcher, l->states, &place), FUSM_OK);
    assert_int_equal(place.start, expected.start);
    assert_int_equal(place.keep, expected.keep);
    assert_int_equal(place.next, expected.next);
    assert_int_equal(place.mode, expected.mode);
}

static void only_bytes_past_the_longest_match_are_kept(void **state)
{
    static const struct {
        const char *text;
        size_t count;
        fusm_place place;
    } cases[] = {{"[12345", 1, {1, 6, 6, 0}}, {"[12e+", 1, {1, 3, 5, 0}},
                 {"[\"abc", 1, {1, 2, 5, 0}}, {"[\"abc\"", 2, {6, 6, 6, 0}},
                 {"[  ", 1, {1, 3, 3, 0}},    {"", 0, {0, 0, 0, 0}}};
    (void)state;
    struct lexing l = lexing_of_file("examples/lexers/json.fusm", NULL);
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        fusm_reset(l.matcher, l.states);
        assert_int_equal(lex(&l, 0, cases[i].text, 0), cases[i].count);
        expect_place(&l, cases[i].place);
    }
    lexing_free(&l);
}

static void a_token_may_be_longer_than_four_gibibytes(void **state)
{
    (void)state;
    struct lexing l = lexing_of_file(WORDS, NULL);
    uint64_t far = UINT64_C(5) << 40;
    /* As if so many bytes had come: the words of the mark and of the next byte are moved on. */
    assert_int_equal(lex(&l, 0, "abc", 0), 0);
    uint32_t *words = l.states + compact_of(l.matcher)->first_word;
    words[LEXER_MARK + 1] = words[LEXER_NEXT + 1] = (uint32_t)(far >> LEXER_WORD_BITS);
    words[compact_of(l.matcher)->words] = words[compact_of(l.matcher)->words + 1] = FUSM_LOST;
    assert_int_equal(fusm_recover(l.matcher, l.states), FUSM_OK);
    assert_int_equal(lex(&l, far + 3, "de if else if else if else if x", 1), 9);
    expect_token(0, 0, far + 5, NAME);
    expect_token(7, far + 30, far + 32, KEYWORD);
    lexing_free(&l);
}

static void the_caller_stops_and_sets_the_mode(void **state)
{
    (void)state;
    struct lexing l = lexing_of_file(WORDS, NULL);
    assert_int_equal(lex(&l, 0, "if \"a b\" c", 0), 4);
    fusm_token quote = tokens[1];
    assert_int_equal(fusm_lex_after(l.matcher, l.states, &quote), FUSM_OK);
    expect_place(&l, (fusm_place){4, 4, 4, 1});
    assert_int_equal(fusm_set_mode(l.matcher, l.states, 0), FUSM_OK);
    assert_int_equal(lex(&l, 0, "if \"a b", 0), 1);
    expect_token(0, 4, 5, NAME);
    assert_int_equal(fusm_set_mode(l.matcher, l.states, 1), FUSM_OK);
    size_t count = 1;
    assert_int_equal(fusm_lex(l.matcher, l.states, 7, "\"", 1, 0, tokens, ROOM, &count),
                     FUSM_STOPPED);
    assert_int_equal(count, 0);
    assert_int_equal(lex(&l, 6, "b\"", 0), 2);
    expect_token(0, 6, 7, CHARS);

    quote.end = 100;
    assert_int_equal(fusm_lex_after(l.matcher, l.states, &quote), FUSM_OK);
    assert_int_equal(lex(&l, 8, "passed over", 0), 0);
    assert_int_equal(lex(&l, 99, "\"\"", 0), 1);
    expect_token(0, 100, 101, UNQUOTE);
    lexing_free(&l);
}

static void wrong_arguments_are_refused(void **state)
{
    (void)state;
    struct lexing l = lexing_of_file(WORDS, NULL), plain = lexing_new("pattern a = /a/;", NULL);
    const fusm_matcher *m = l.matcher;
    size_t count = 0;
    const fusm_status refusals[] = {
        fusm_lex(plain.matcher, plain.states, 0, "a", 1, 0, tokens, ROOM, &count),
        fusm_set_mode(plain.matcher, plain.states, 0),
        fusm_lex(m, l.states, 0, NULL, 1, 0, tokens, ROOM, &count),
        fusm_lex(m, l.states, 0, "a", 1, 0, tokens, 0, &count),
        fusm_lex(m, l.states, (UINT64_C(1) << 62) - 1, "a", 1, 0, tokens, ROOM, &count),
        fusm_feed(m, l.states, 0, "a", 1, NULL, NULL),
        fusm_feed_one(m, fusm_machines(m) - 1, l.states, 0, "", 1, NULL, NULL),
        fusm_set_mode(m, l.states, 2),
        fusm_lex_after(m, l.states, &(fusm_token){.mode = 2}),
        fusm_lex_after(m, l.states, &(fusm_token){.context = 1}),
        fusm_lex_after(m, l.states, &(fusm_token){.end = UINT64_MAX}),
        fusm_feed_tokens(m, l.states, &(fusm_token){.kind = ERROR + 1}, 1, NULL, NULL),
    };
    for (size_t i = 0; i < COUNT_OF(refusals); i++)
        assert_int_equal(refusals[i], FUSM_INVALID);
    assert_int_equal(fusm_tokens(plain.matcher), 0);
    assert_int_equal(fusm_tokens(m), ERROR + 1);
    assert_null(fusm_token_name(m, ERROR + 1));
    assert_string_equal(fusm_mode_name(m, 1), "text");
    assert_null(fusm_mode_name(m, 2));
    lexing_free(&l);
    lexing_free(&plain);
}

/* ---- The primaries ---- */

static int note_report(void *user, size_t primary, uint64_t end)
{
    text_printf(user, "%zu@%u ", primary, (unsigned)end);
    return 0;
}

static int stop(void *user, size_t primary, uint64_t end)
{
    (void)user, (void)primary, (void)end;
    return 1;
}

static void patterns_report_at_the_ends_of_tokens(void **state)
{
    (void)state;
    struct lexing l = lexing_of_file(WORDS, NULL);
    struct text reports = {0};
    size_t count = lex(&l, 0, "\"\" \"a\" \"\" x  ", 1),
           size = fusm_machines(l.matcher) * sizeof *l.states;
    fusm_state *before = alloc_copy(l.states, size, 1);
    assert_int_equal(fusm_feed_tokens(l.matcher, l.states, tokens, count, stop, NULL),
                     FUSM_STOPPED);
    assert_memory_equal(l.states, before, size);
    for (size_t i = 0; i < count; i++)
        assert_int_equal(
            fusm_feed_tokens(l.matcher, l.states, tokens + i, 1, note_report, &reports), FUSM_OK);
    assert_int_equal(fusm_finish(l.matcher, l.states, 13, note_report, &reports), FUSM_OK);
    assert_string_equal(reports.bytes, "0@2 0@9 1@11 ");
    assert_string_equal(fusm_state_name(l.matcher, 2, l.states[2]), "odd");
    text_free(&reports);
    free(before);
    lexing_free(&l);
}

/* ---- Faults and stored states ---- */

/* It stops within a token that may yet go back. */
static void lex_half(struct lexing *l)
{
    size_t count = lex(l, 0, "\"\" x <a never closed, and long\n<b", 0);
    assert_int_equal(fusm_feed_tokens(l->matcher, l->states, tokens, count, NULL, NULL), FUSM_OK);
    expect_place(l, (fusm_place){31, 32, 33, 0});
}

static void any_two_lost_words_and_any_wrong_one_are_repaired(void **state)
{
    (void)state;
    struct lexing l = lexing_of_file(WORDS, NULL);
    lex_half(&l);
    size_t words = fusm_machines(l.matcher), size = words * sizeof *l.states, count = 0;
    fusm_state *truth = alloc_copy(l.states, size, 1);
    for (size_t i = 0; i < words; i++)
        for (size_t j = 0; j < i + 32; j++) {
            if (j < i)
                l.states[i] = l.states[j] = FUSM_LOST;
            else
                l.states[i] ^= UINT32_C(1) << (j - i);
            assert_int_equal(fusm_lex(l.matcher, l.states, 33, ">", 1, 0, tokens, ROOM, &count),
                             FUSM_FAULTY);
            assert_int_equal(fusm_recover(l.matcher, l.states), FUSM_OK);
            assert_memory_equal(l.states, truth, size);
        }
    free(truth);
    lexing_free(&l);
}

/* Without parity only their ranges are checked, and whatever passes must be safe. */
static void unprotected_words_cause_no_wild_read(void **state)
{
    (void)state;
    struct lexing l =
        lexing_new("faults 0; token a = /a+b/; token c = /\\bc+/ -> m; mode m { skip /./; }", NULL);
    struct random random = {4};
    unsigned accepted = 0;
    for (unsigned round = 0; round < 20000; round++) {
        for (size_t i = 0; i < fusm_machines(l.matcher); i++)
            l.states[i] = random_below(&random, 5) ? 0
                                                   : (uint32_t)random_next(&random) >>
                                                         (random_below(&random, 4) ? 29 : 14);
        size_t count = 0;
        accepted +=
            fusm_lex(l.matcher, l.states, 0, "aaab cc", 7, 1, tokens, ROOM, &count) == FUSM_OK;
        for (size_t i = 0; i < count; i++)
            assert_true(tokens[i].start < tokens[i].end && tokens[i].end <= 7 &&
                        tokens[i].kind < 3);
    }
    assert_in_range(accepted, 1000, 19000);
    lexing_free(&l);
}

/* The fixture pins version 3 of the format, and with it the numbers of a lexer's states. */
static void stored_states_are_those_of_the_fixture(void **state)
{
    (void)state;
    struct lexing l = lexing_of_file(WORDS, "portable"), other = lexing_new("token a = /a/;", NULL);
    uint8_t saved[128];
    lex_half(&l);
    assert_int_equal(fusm_save(l.matcher, l.states, 33, saved, sizeof saved), FUSM_OK);
    struct text fixture = read_file(source_path("tests/lexer/version3.states"));
    assert_int_equal(fixture.size, fusm_save_size(l.matcher));
    assert_memory_equal(saved, fixture.bytes, fixture.size);
    assert_int_equal(fusm_load(other.matcher, other.states, NULL, fixture.bytes, fixture.size),
                     FUSM_INVALID);
    lexing_free(&l);

    l = lexing_of_file(WORDS, NULL);
    assert_int_equal(fusm_load(l.matcher, l.states, NULL, fixture.bytes, fixture.size), FUSM_OK);
    assert_int_equal(lex(&l, 33, ">", 0), 1);
    expect_token(0, 31, 34, COMMENT);
    text_free(&fixture);
    lexing_free(&l);
    lexing_free(&other);
}

/* ---- Linear time ---- */

static const struct fusm_lexer *real;
static uint64_t work;  /* calls of the generated code, and the bytes that they read */
static uint64_t walks; /* of one token */

static int counting_munch(struct fusm_munch *munch, const void *data, size_t size, int last)
{
    size_t from = munch->at;
    int complete = real->munch(munch, data, size, last);
    work += 1 + munch->at - from;
    walks++;
    return complete;
}

static uint32_t counting_tokens(struct fusm_munch *munch, const void *data, size_t size,
                                uint64_t offset, fusm_token *array, size_t room, size_t trusted)
{
    size_t from = munch->at;
    uint32_t count = real->tokens(munch, data, size, offset, array, room, trusted);
    work += 1 + munch->mark - from;
    return count;
}

static uint64_t work_on(struct lexing *l, const char *unit, size_t size, struct cutting cutting)
{
    struct fusm_extended_matcher matcher = *(const struct fusm_extended_matcher *)l->matcher;
    struct fusm_compact compact = *matcher.compact;
    struct fusm_lexer lexer = *(real = compact.lexer);
    lexer.munch = counting_munch;
    lexer.tokens = lexer.tokens ? counting_tokens : NULL;
    compact.lexer = &lexer;
    matcher.compact = &compact;
    struct text text = {0};
    while (text.size < size)
        text_puts(&text, unit);
    work = walks = 0;
    token_vec all = lex_text(&(struct lexing){.matcher = &matcher.base, .states = l->states},
                             text.bytes, text.size, cutting);
    assert_true(all.count >= size / 3);
    vec_free(&all);
    text_free(&text);
    return work;
}

static void work_grows_with_the_input_and_no_faster(void **state)
{
    static const struct {
        const char *spec, *unit;
    } cases[] = {
        {"token a = /a/; token b = /a*b/;", "a"},
        {"token b = /(aaaaa)*b/;", "a"},
        {"token a = /a\\B/; token b = /a+\\bb?/ - /a+/;", "a"},
        {"token a = /a/ -> m; token b = /(ab)*c/; mode m { skip /b/ -> main; token c = /b.*d/; }",
         "ab"},
        {"skip /\\/\\*([^*]|\\*+[^*\\/])*\\*+\\//; token other = /[\\/* ]/;", "/* "},
    };
    static const struct cutting cuttings[] = {
        {1 << 20, 100, false, false}, {1 << 20, 1, false, false}, {7, 3, false, true}};
    (void)state;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct lexing l = lexing_new(cases[i].spec, NULL);
        for (size_t k = 0; k < COUNT_OF(cuttings); k++) {
            uint64_t little = work_on(&l, cases[i].unit, 2000, cuttings[k]);
            assert_in_range(work_on(&l, cases[i].unit, 8000, cuttings[k]), little, 9 * little / 2);
        }
        lexing_free(&l);
    }
}

static void errors_and_short_ways_back_stay_in_the_lanes(void **state)
{
    (void)state;
    struct lexing l = lexing_of_file("examples/lexers/json.fusm", NULL);
    if (!lexer_of(l.matcher)->tokens)
        skip();
    work_on(&l, "[1,?tru,2e+,\"a\n]", 100000, (struct cutting){1 << 20, 100000, false, false});
    assert_in_range(walks, 1, 100);
    lexing_free(&l);
}

/* What failed for want of bytes need not fail on those that come after all. */
static void a_stream_may_go_on_after_its_last_bytes(void **state)
{
    (void)state;
    struct lexing l = lexing_new("token a = /a/; token b = /a*b/;", NULL);
    assert_int_equal(lex(&l, 0, "aaaaaaaaaaaaaaaaaaaaaaaa", 1), 24);
    assert_int_equal(lex(&l, 24, "aaab", 1), 1);
    expect_token(0, 24, 28, 1);
    lexing_free(&l);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(only_bytes_past_the_longest_match_are_kept),
        cmocka_unit_test(a_token_may_be_longer_than_four_gibibytes),
        cmocka_unit_test(the_caller_stops_and_sets_the_mode),
        cmocka_unit_test(wrong_arguments_are_refused),
        cmocka_unit_test(patterns_report_at_the_ends_of_tokens),
        cmocka_unit_test(any_two_lost_words_and_any_wrong_one_are_repaired),
        cmocka_unit_test(unprotected_words_cause_no_wild_read),
        cmocka_unit_test(stored_states_are_those_of_the_fixture),
        cmocka_unit_test(work_grows_with_the_input_and_no_faster),
        cmocka_unit_test(errors_and_short_ways_back_stay_in_the_lanes),
        cmocka_unit_test(a_stream_may_go_on_after_its_last_bytes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
