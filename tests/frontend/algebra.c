/* Seeded random expressions with every operator of the spec language, against their definitions on
 * sets of (start, end) pairs; and pairs of spellings that must give one machine. */
#include "relation.h"

#include <string.h>

#define BIT(n) (UINT64_C(1) << (n))

enum {
    TEXTS = 8,
    TEXT_SIZE = 10,
};

/* A term's spelling, and its matches in each of the texts. */
struct term {
    const char *spelling;
    struct relation in[TEXTS];
};

struct world {
    struct random random;
    struct arena arena;
    char texts[TEXTS][TEXT_SIZE + 1];
};

static const char *const leaves[] = {"\"a\"", "\"b\"", "/[ab]/", "any",  "\"\"",  "^",    "$",
                                     "/\\b/", "/\\B/", "/^/m",   "/$/m", "/^/mR", "/$/mR"};

static uint64_t leaf_ends(size_t leaf, const char *text, size_t at)
{
    int before = at > 0 ? text[at - 1] : 0, after = (unsigned char)text[at];
    bool boundary = (before >= 'a') != (after >= 'a'),
         within_crlf = before == '\r' && after == '\n';
    const bool holds[COUNT_OF(leaves)] = {
        after == 'a',
        after == 'b',
        after >= 'a',
        after != 0,
        true,
        before == 0,
        after == 0,
        boundary,
        !boundary,
        before == 0 || before == '\n',
        after == 0 || after == '\n',
        before <= '\r' && !within_crlf,
        after <= '\r' && !within_crlf,
    };
    return holds[leaf] ? BIT(at + (leaf < 4)) : 0;
}

static uint64_t go_on(const struct relation *relation, uint64_t starts)
{
    uint64_t ends = 0;
    for (size_t at = 0; at <= TEXT_SIZE; at++)
        ends |= starts & BIT(at) ? relation->ends[at] : 0;
    return ends;
}

static uint64_t repeat_ends(const struct relation *body, size_t at, unsigned min, unsigned max)
{
    uint64_t ends = 0, reached = BIT(at);
    for (unsigned count = 0; count <= max; count++, reached = go_on(body, reached))
        ends |= count >= min ? reached : 0;
    return ends;
}

static const char operators[] = "   ||&--~*{l";

static struct term make_term(struct world *world, unsigned depth)
{
    struct random *random = &world->random;
    int sign = depth == 0 ? 'l' : operators[random_below(random, sizeof operators - 1)];
    uint32_t leaf = random_below(random, random_below(random, 2) ? 4 : COUNT_OF(leaves));
    unsigned min = random_below(random, 3), max = min + random_below(random, 3);
    struct term term = {.spelling = leaves[leaf]}, a = {0}, b = {0};
    if (sign != 'l')
        a = make_term(world, depth - 1);
    if (strchr(" |&-", sign)) {
        b = make_term(world, depth - 1);
        term.spelling = arena_printf(&world->arena, "(%s %c %s)", a.spelling, sign, b.spelling);
    } else if (sign == '~') {
        term.spelling = arena_printf(&world->arena, "(~%s)", a.spelling);
    } else if (sign == '*') {
        term.spelling = arena_printf(&world->arena, "%s{%u,}", a.spelling, min);
        max = min + TEXT_SIZE;
    } else if (sign == '{') {
        term.spelling = arena_printf(&world->arena, "%s{%u,%u}", a.spelling, min, max);
    }

    for (size_t t = 0; t < TEXTS; t++)
        for (size_t at = 0, size = strlen(world->texts[t]); at <= size; at++) {
            uint64_t left = a.in[t].ends[at], right = b.in[t].ends[at];
            term.in[t].ends[at] = sign == 'l'   ? leaf_ends(leaf, world->texts[t], at)
                                  : sign == ' ' ? go_on(&b.in[t], left)
                                  : sign == '|' ? left | right
                                  : sign == '&' ? left & right
                                  : sign == '-' ? left & ~right
                                  : sign == '~' ? (BIT(size + 1) - BIT(at)) & ~left
                                                : repeat_ends(&a.in[t], at, min, max);
        }
    return term;
}

static void make_texts(struct world *world, const char *alphabet)
{
    memset(world->texts, 0, sizeof world->texts);
    for (size_t t = 0; t < TEXTS; t++)
        for (uint32_t size = random_below(&world->random, TEXT_SIZE + 1); size-- > 0;)
            world->texts[t][size] =
                alphabet[random_below(&world->random, (uint32_t)strlen(alphabet))];
}

static struct compiled compile(struct world *world, const char *expression,
                               struct spec_options options)
{
    return must(try_spec(arena_printf(&world->arena, "pattern p = %s;", expression), options));
}

static void streams_and_lines_follow_the_definitions(void **state)
{
    (void)state;
    struct world world = {.random = {1}};
    unsigned matched = 0, count = rounds(1500);
    for (unsigned round = 0; round < count; round++) {
        bool lines = round % 2;
        make_texts(&world, lines ? "aaabb \r" : "aaabb \r\n");
        struct term term = make_term(&world, 1 + round % 4);
        struct compiled compiled = compile(&world, term.spelling, lines ? LINES : STREAM);
        for (size_t t = 0; t < TEXTS; t++) {
            const char *text = world.texts[t];
            uint64_t ends = relation_ends(&term.in[t], strlen(text));
            matched += ends != 0;
            if (lines)
                check_line(compiled.spec.primaries.items, &term.in[t], text, strlen(text),
                           term.spelling);
            else if (reported_ends(first_machine(&compiled), text, strlen(text)) != ends)
                fail_msg("%s is wrong on '%s'", term.spelling, text);
        }
        compiled_free(&compiled);
        arena_free(&world.arena);
    }
    assert_true(matched > 2 * count);
}

/* With an unseen byte after each seen one, an end falls just after its last byte or, if it needs
 * look-ahead, just before the next byte that is seen. */
static void over_hides_the_other_bytes(void **state)
{
    (void)state;
    struct world world = {.random = {2}};
    for (unsigned round = 0; round < rounds(600); round++) {
        make_texts(&world, "aab ");
        struct term term = make_term(&world, 1 + round % 3);
        const char *over = arena_printf(&world.arena, "%s over /[ab ]/", term.spelling);
        struct compiled stream = compile(&world, over, STREAM);
        struct compiled lines = compile(&world, over, (struct spec_options){.lines = true});
        for (size_t t = 0; t < TEXTS; t++) {
            size_t size = strlen(world.texts[t]);
            char padded[2 * TEXT_SIZE + 2] = "x";
            for (size_t i = 0; i < size; i++) {
                padded[2 * i + 1] = world.texts[t][i];
                padded[2 * i + 2] = "x\r-"[i % 3];
            }
            uint64_t found = reported_ends(first_machine(&stream), padded, 2 * size + 1);
            uint64_t expected = relation_ends(&term.in[t], size);
            for (size_t end = 0; end <= size; end++)
                if (__builtin_popcountll((found >> 2 * end) & 3) != ((expected & BIT(end)) != 0))
                    fail_msg("%s is wrong on '%s'", over, padded);
            check_line(lines.spec.primaries.items, &term.in[t], padded, 2 * size + 1, over);
        }
        compiled_free(&stream);
        compiled_free(&lines);
        arena_free(&world.arena);
    }
}

static void two_spellings_give_one_machine(void **state)
{
    (void)state;
    static const char *const laws[][2] = {
        {"x | y", "~(~y & ~x)"},  {"x - y", "~y & x"},      {"x (y | z)", "x z | x y"},
        {"(x y)* x", "x (y x)*"}, {"(x | y)*", "(x* y*)+"}, {"x{2,4} y", "x x (x x?)? y"},
        {"y x{2,}", "y x* x x"},  {"x", "x & y | x - y"},   {"x (/\\b/ | /\\B/)", "x"},
    };
    struct world world = {.random = {3}};
    for (unsigned round = 0; round < rounds(600); round++) {
        const char *const *law = laws[round % COUNT_OF(laws)];
        const char *x = make_term(&world, 2).spelling, *y = make_term(&world, 2).spelling;
        const char *text = arena_printf(
            &world.arena, "let x = %s; let y = %s; let z = %s; pattern a = %s; pattern b = %s;", x,
            y, make_term(&world, 2).spelling, law[0], law[1]);
        struct compiled compiled = must(try_spec(text, STREAM));
        if (!same_machine(first_machine(&compiled), &compiled.spec.primaries.items[1].machine))
            fail_msg("the machines differ: %s", text);
        compiled_free(&compiled);
        arena_free(&world.arena);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(streams_and_lines_follow_the_definitions),
        cmocka_unit_test(over_hides_the_other_bytes),
        cmocka_unit_test(two_spellings_give_one_machine),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
