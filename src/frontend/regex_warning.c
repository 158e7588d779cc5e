/* Regexes that are valid, but match something else than those who know other engines mean. Each
 * warning gives the spelling that works. */
#include "frontend/regex_reader.h"

#include <string.h>
#include <unictype.h>

/* A regex that has one such mistake often has many. */
static bool first_time(struct regex_reader *reader, unsigned kind)
{
    bool first = !(reader->warned & kind);
    reader->warned |= kind;
    return first;
}

enum {
    WARNED_OF_ANGLE = 1,
    WARNED_OF_CLASS = 2,
    WARNED_OF_BRACES = 4,
    WARNED_OF_LETTER = 8,
};

enum {
    MOST_PASSED = 8
};

void regex_warn_of_angle(struct regex_reader *reader, struct place place)
{
    char angle = place_text(place)[1];
    if (first_time(reader, WARNED_OF_ANGLE))
        warning_at(reader->messages, place,
                   "'\\%c' matches a '%c' here, and not a word's %s; write \\b for that, or %c "
                   "alone for the character",
                   angle, angle, angle == '<' ? "start" : "end", angle);
}

void regex_warn_of_word_class(struct regex_reader *reader, struct place opening)
{
    struct place place = place_within(opening, 0, (int)strlen("[[:<:]]"));
    bool found = place.end <= reader->body.end &&
                 (memcmp(place_text(place), "[[:<:]]", place_size(place)) == 0 ||
                  memcmp(place_text(place), "[[:>:]]", place_size(place)) == 0);
    if (found && first_time(reader, WARNED_OF_CLASS))
        warning_at(reader->messages, place,
                   "'%.*s' is a class of three characters and then a ']' here, and not a word's "
                   "%s; write \\b for that",
                   place_size(place), place_text(place),
                   place_text(place)[3] == '<' ? "start" : "end");
}

void regex_warn_of_braces(struct regex_reader *reader, struct place boundary)
{
    const char *text = place_text(boundary);
    int size = (int)strcspn(text, "}") + 1;
    if (first_time(reader, WARNED_OF_BRACES))
        warning_at(
            reader->messages, place_within(boundary, 0, size),
            "'%.*s' is %.2s and then the text '%.*s' here; write %.2s alone, or \\{ to match "
            "the brace",
            size, text, text, size - 2, text + 2, text);
}

/* ---- \b beside a letter that it does not know ---- */

static bool is_boundary(const struct regex_reader *reader, const struct expr *leaf)
{
    return leaf == reader->boundaries[0] || leaf == reader->boundaries[1];
}

/* A negated class, or a dot, takes such letters only by the way. So does (?i), which adds the long
 * s to `s` and the Kelvin sign to `k`. */
static bool is_wide_letter(const struct regex_reader *reader, const struct expr *leaf)
{
    enum {
        LONG_S = 0x17f,
        KELVIN = 0x212a
    };
    (void)reader;
    if (leaf->kind != EXPR_CHARACTERS || vec_last(leaf->characters).high == LAST_CODE_POINT)
        return false;
    vec_each (range, leaf->characters)
        for (uint32_t code = MAX(range->low, 0x80); code <= range->high; code++)
            if (uc_is_alpha(code) && code != LONG_S && code != KELVIN)
                return true;
    return false;
}

/* Whether a match may begin, or end, with a leaf that passes the test. */
static bool has_at_edge(const struct regex_reader *reader, const struct expr *expr, bool end,
                        bool (*test)(const struct regex_reader *, const struct expr *))
{
    VEC(const struct expr *) stack = {0};
    bool found = false;
    unsigned passed = 0; /* optional parts; a limit keeps a long run of them from taking long */
    vec_push(&stack, expr);
    while (stack.count > 0 && !found) {
        expr = vec_pop(&stack);
        if (!expr->left) {
            found = test(reader, expr);
            continue;
        }
        bool sequence = expr->kind == EXPR_SEQUENCE;
        const struct expr *outer = sequence && end ? expr->right : expr->left;
        const struct expr *inner = sequence && end ? expr->left : expr->right;
        vec_push(&stack, outer);
        bool optional = outer->kind == EXPR_REPEAT && outer->count.min == 0;
        if (inner && (!sequence || (optional && passed++ < MOST_PASSED)))
            vec_push(&stack, inner);
    }
    vec_free(&stack);
    return found;
}

void regex_check_neighbours(struct regex_reader *reader, struct place place,
                            const struct expr *before, const struct expr *after)
{
    if ((!reader->boundaries[0] && !reader->boundaries[1]) || (reader->warned & WARNED_OF_LETTER))
        return;
    bool starts = has_at_edge(reader, before, true, is_boundary) &&
                  has_at_edge(reader, after, false, is_wide_letter);
    bool ends = has_at_edge(reader, after, false, is_boundary) &&
                has_at_edge(reader, before, true, is_wide_letter);
    if ((starts || ends) && first_time(reader, WARNED_OF_LETTER))
        warning_at(
            reader->messages, place,
            "\\b and \\B know only ASCII letters, and here one stands beside another letter; "
            "for a word's %s write %s, or give fusm scan -w",
            starts ? "start" : "end", starts ? "(?:^|[^\\pL\\pN_])" : "(?:[^\\pL\\pN_]|$)");
}
