/* The two ways to feed a lexer: keeping what it says, or going back when it asks. */
#include "lexing.h"

#include "backend/fenced.h"

#include <inttypes.h>

struct lexing lexing_new(const char *spec, const char *cpu)
{
    struct lexing lexing = {.compilation = compilation_new()};
    struct compilation *compilation = &lexing.compilation;
    vec_push(&compilation->source.source.paths, write_scratch("lexer.fusm", spec, strlen(spec)));
    compilation->goal =
        (struct backend_goal){.entries = BACKEND_FEED | BACKEND_FEED_ONE, .jit = true, .cpu = cpu};
    char *said = NULL;
    size_t size = 0;
    struct diag diag = {.stream = open_memstream(&said, &size)};
    bool compiled = compile(compilation, &diag);
    assert_int_equal(fclose(diag.stream), 0);
    if (!compiled)
        fail_msg("%s\n%s", spec, said);
    free(said);
    spec_check(&compilation->spec);
    lexing.matcher = backend_jit_matcher(compilation->jit);
    lexing.states = NEW(fusm_state, fusm_machines(lexing.matcher));
    return lexing;
}

struct lexing lexing_of_file(const char *relative, const char *cpu)
{
    struct text spec = read_file(source_path(relative));
    struct lexing lexing = lexing_new(spec.bytes, cpu);
    text_free(&spec);
    return lexing;
}

void lexing_free(struct lexing *lexing)
{
    compilation_free(&lexing->compilation);
    free(lexing->states);
}

static void reload(struct lexing *lexing)
{
    uint8_t saved[256];
    assert_int_equal(fusm_save(lexing->matcher, lexing->states, 0, saved, sizeof saved), FUSM_OK);
    memset(lexing->states, 0x5a, fusm_machines(lexing->matcher) * sizeof *lexing->states);
    assert_int_equal(fusm_load(lexing->matcher, lexing->states, NULL, saved, sizeof saved),
                     FUSM_OK);
}

/* Returns the lexer's place once it has used the bytes up, or wants earlier ones. */
static fusm_place lex_piece(struct lexing *lexing, const char *text, size_t from, size_t to,
                            bool last, struct cutting cutting, token_vec *tokens)
{
    const void *bytes = fenced_copy(text + from, to - from, to % 2 == 0);
    fusm_token *array = NEW(fusm_token, cutting.capacity);
    fusm_status status = FUSM_OK;
    for (size_t count = cutting.capacity; count == cutting.capacity;) {
        status = fusm_lex(lexing->matcher, lexing->states, from, bytes, to - from, last, array,
                          cutting.capacity, &count);
        assert_true(status == FUSM_OK || (status == FUSM_STOPPED && cutting.forget));
        for (size_t i = 0; i < count; i++)
            vec_push(tokens, array[i]);
        if (cutting.reload)
            reload(lexing);
    }
    free(array);
    fusm_place place;
    assert_int_equal(fusm_lex_place(lexing->matcher, lexing->states, &place), FUSM_OK);
    assert_true(status == FUSM_OK ? place.next == to : place.next < from);
    return place;
}

token_vec lex_text(struct lexing *lexing, const char *text, size_t size, struct cutting cutting)
{
    token_vec tokens = {0};
    fusm_place place = {0};
    fusm_reset(lexing->matcher, lexing->states);
    while (place.start < size) {
        size_t from = (size_t)(cutting.forget ? place.next : place.keep);
        size_t to = MIN((size_t)place.next + cutting.chunk, size);
        /* For odd chunks, the end of the stream comes in a call of its own. */
        bool last = cutting.chunk % 2 ? place.next == size : to == size;
        place = lex_piece(lexing, text, from, to, last, cutting, &tokens);
    }
    return tokens;
}

static bool same_token(fusm_token a, fusm_token b)
{
    return a.start == b.start && a.end == b.end && a.kind == b.kind && a.mode == b.mode;
}

void expect_tokens(struct lexing *lexing, const struct text *text, struct cutting cutting,
                   const token_vec *expected, const char *spec)
{
    token_vec got = lex_text(lexing, text->bytes, text->size, cutting);
    for (size_t i = 0; i < MIN(got.count, expected->count); i++) {
        fusm_token ours = got.items[i], theirs = expected->items[i];
        if (!same_token(ours, theirs))
            fail_msg("%s\nchunk %zu, capacity %zu: %" PRIu64 "-%" PRIu64
                     " kind %u mode %u, not %" PRIu64 "-%" PRIu64 " kind %u mode %u, at \"%.40s\"",
                     spec, cutting.chunk, cutting.capacity, ours.start, ours.end, ours.kind,
                     ours.mode, theirs.start, theirs.end, theirs.kind, theirs.mode,
                     text->bytes + theirs.start);
    }
    assert_int_equal(got.count, expected->count);
    vec_free(&got);
}

/* ---- Random cases ---- */

struct maker {
    struct random *random;
    const char *const *atoms;
    size_t atom_count;
    struct text spec;
};

static void put_sequence(struct maker *m, unsigned depth)
{
    static const char *const repeats[] = {"", "", "", "*", "+", "+", "?", "{2,3}"};
    for (uint32_t count = 1 + random_below(m->random, 3); count > 0; count--) {
        text_puts(&m->spec, "(");
        if (depth > 0 && random_below(m->random, 4) == 0) {
            put_sequence(m, depth - 1);
            text_puts(&m->spec, "|");
            put_sequence(m, depth - 1);
        } else {
            text_puts(&m->spec, m->atoms[random_below(m->random, (uint32_t)m->atom_count)]);
        }
        text_printf(&m->spec, ")%s", repeats[random_below(m->random, COUNT_OF(repeats))]);
    }
}

static void put_rule(struct maker *m, uint32_t modes, const char *regex)
{
    static const char *const names[] = {"main", "second", "third"};
    if (random_below(m->random, 5) == 0)
        text_puts(&m->spec, "skip /");
    else
        text_printf(&m->spec, "token t%u = /", random_below(m->random, 8));
    if (regex)
        text_puts(&m->spec, regex);
    else
        put_sequence(m, 1);
    if (random_below(m->random, 3) == 0)
        text_printf(&m->spec, "/ -> %s;\n", names[random_below(m->random, modes)]);
    else
        text_puts(&m->spec, "/;\n");
}

/* Half of the lexers take every byte, so that their lanes get far. */
struct text random_rules(struct random *random, const char *const *atoms, size_t atom_count)
{
    struct maker m = {random, atoms, atom_count, {0}};
    uint32_t modes = 1 + random_below(random, 3);
    bool total = random_below(random, 2);
    for (uint32_t mode = 0; mode < modes; mode++) {
        if (mode > 0)
            text_printf(&m.spec, "mode %s {\n", mode == 1 ? "second" : "third");
        for (uint32_t count = 1 + random_below(random, total ? 2 : 5); count > 0; count--)
            put_rule(&m, modes, NULL);
        if (total)
            put_rule(&m, modes, "[ab]+|[^ab]");
        text_puts(&m.spec, mode > 0 ? "}\n" : "");
    }
    return m.spec;
}

struct text random_input(struct random *random, size_t size)
{
    static const char bytes[] = "aaabbbcc \n\0\xff";
    struct text text = {0};
    while (text.size < size) {
        char pair[] = {bytes[random_below(random, sizeof bytes - 1)],
                       bytes[random_below(random, sizeof bytes - 1)]};
        uint32_t run = random_below(random, 30) == 0 ? random_below(random, 90) : 1;
        for (uint32_t period = 1 + random_below(random, 2); run > 0; run--)
            text_append(&text, pair, period);
    }
    text_append(&text, "", 1);
    text.size--;
    return text;
}
