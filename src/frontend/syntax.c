/* Making the nodes of the syntax tree. Equal leaves are one node. */
#include "frontend/syntax.h"

#include "support/text.h"

struct expr *expr_new(struct syntax *syntax, enum expr_kind kind, struct place place,
                      struct expr *left, struct expr *right)
{
    struct expr *expr = ARENA_NEW(&syntax->arena, struct expr, 1);
    *expr = (struct expr){.kind = kind, .place = place, .left = left, .right = right};
    return expr;
}

struct expr *expr_repeat(struct syntax *syntax, struct place place, struct expr *body,
                         struct repeat_count count)
{
    struct expr *expr = expr_new(syntax, EXPR_REPEAT, place, body, NULL);
    expr->count = count;
    return expr;
}

/* The keys of the three kinds of leaf differ in size: 4 bytes, 32, and one past a multiple of 8. */
static struct expr *leaf(struct syntax *syntax, enum expr_kind kind, const void *key, size_t size,
                         bool *added)
{
    uint32_t number = map_add(&syntax->leaf_keys, key, size, added);
    if (*added)
        vec_push(&syntax->leaves, expr_new(syntax, kind, NOWHERE, NULL, NULL));
    return syntax->leaves.items[number];
}

struct expr *expr_symbols(struct syntax *syntax, struct byteset set)
{
    bool added = false;
    struct expr *expr = leaf(syntax, EXPR_SYMBOLS, &set, sizeof set, &added);
    if (added)
        expr->symbols = arena_copy(&syntax->arena, &set, sizeof set);
    return expr;
}

struct expr *expr_characters(struct syntax *syntax, const charset *set, bool utf8)
{
    if (!utf8 || set->count == 0 || vec_last(set).high < 0x80) {
        struct byteset bytes = {{0}};
        vec_each (range, set)
            bytes = byteset_union(bytes, byte_range(range->low, range->high));
        return expr_symbols(syntax, bytes);
    }
    size_t size = set->count * sizeof *set->items;
    struct text key = {0};
    text_append(&key, set->items, size);
    bool added = false;
    struct expr *expr = leaf(syntax, EXPR_CHARACTERS, key.bytes, size + 1, &added);
    text_free(&key);
    if (added) {
        charset copy = {arena_copy(&syntax->arena, set->items, size), set->count, set->count};
        expr->characters = arena_copy(&syntax->arena, &copy, sizeof copy);
    }
    return expr;
}

struct expr *expr_assert(struct syntax *syntax, uint32_t assertion)
{
    bool added = false;
    struct expr *expr = leaf(syntax, EXPR_ASSERT, &assertion, sizeof assertion, &added);
    expr->assertion = assertion;
    return expr;
}

struct expr *expr_bytes(struct syntax *syntax, struct place place, const char *bytes, size_t size)
{
    struct expr *expr = NULL;
    for (size_t i = 0; i < size; i++) {
        unsigned byte = (unsigned char)bytes[i];
        struct expr *one = expr_symbols(syntax, byte_range(byte, byte));
        expr = expr ? expr_new(syntax, EXPR_SEQUENCE, place, expr, one) : one;
    }
    return expr ? expr : expr_assert(syntax, ASSERT_NOTHING);
}

struct expr *expr_broken(struct syntax *syntax, struct place place)
{
    struct expr *expr = expr_new(syntax, EXPR_TEXT, place, NULL, NULL);
    expr->broken = true;
    return expr;
}

const char *syntax_string(struct syntax *syntax, struct place place)
{
    return arena_copy(&syntax->arena, place_text(place), (size_t)place_size(place));
}

const char *declaration_word(const struct declaration *declaration)
{
    static const char *const words[] = {
        [DECLARE_LET] = "let",        [DECLARE_PATTERN] = "pattern", [DECLARE_MACHINE] = "machine",
        [DECLARE_IMPORT] = "machine", [DECLARE_EVENT] = "event",     [DECLARE_KEY] = "key",
        [DECLARE_FIELD] = "field",    [DECLARE_TOKEN] = "token",     [DECLARE_SKIP] = "rule",
        [DECLARE_MODE] = "mode",
    };
    return words[declaration->kind];
}

void syntax_free(struct syntax *syntax)
{
    vec_each (declaration, &syntax->declarations) {
        vec_free(&declaration->machine.accepting);
        vec_free(&declaration->machine.transitions);
    }
    vec_free(&syntax->declarations);
    vec_free(&syntax->fields);
    vec_free(&syntax->rules);
    vec_free(&syntax->modes);
    vec_free(&syntax->tokens);
    unicode_free(&syntax->unicode);
    map_free(&syntax->leaf_keys);
    vec_free(&syntax->leaves);
    map_free(&syntax->literal_keys);
    vec_free(&syntax->literals);
    arena_free(&syntax->arena);
}
