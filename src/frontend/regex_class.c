/* Everything in a regex that matches one character: literals, the dot and classes. As in RE2, a
 * caseless set is folded first and negated afterwards. */
#include "frontend/regex_reader.h"

#include "frontend/bounds.h"

#include <string.h>

/* Each pair of bytes is a range. A NUL can only be the first byte. */
static const struct ascii_class {
    const char *name;
    char letter; /* of its escape */
    const char *ranges;
} ascii_classes[] = {
    {"alnum", 0, "09AZaz"},    {"alpha", 0, "AZaz"},     {"ascii", 0, "\0\x7f"},
    {"blank", 0, "\t\t  "},    {"digit", 'd', "09"},     {"cntrl", 0, "\0\x1f\x7f\x7f"},
    {"graph", 0, "!~"},        {"lower", 0, "az"},       {"print", 0, " ~"},
    {"punct", 0, "!/:@[`{~"},  {"space", 's', "\t\r  "}, {"upper", 0, "AZ"},
    {"word", 'w', "09AZ__az"}, {"xdigit", 0, "09AFaf"},
};

static uint32_t highest(unsigned flags)
{
    return flags & FLAG_UTF8 ? LAST_CODE_POINT : 0xff;
}

static void fold(struct regex_reader *reader, charset *set, unsigned flags)
{
    if ((flags & FLAG_CASELESS) && (flags & FLAG_UTF8))
        unicode_fold(&reader->syntax->unicode, set);
    else if (flags & FLAG_CASELESS)
        charset_fold_ascii(set);
}

/* Finds the class by `name` or, if that is null, by `letter`. */
static bool add_ascii_class(struct regex_reader *reader, struct place place, const char *name,
                            char letter, charset *set)
{
    struct suggestion suggestion = {.wrong = name};
    for (size_t i = 0; i < COUNT_OF(ascii_classes); i++) {
        const struct ascii_class *known = &ascii_classes[i];
        if (name ? strcmp(name, known->name) == 0 : letter == known->letter) {
            const char *range = known->ranges;
            do
                charset_add(set, (uint32_t)range[0], (uint32_t)range[1]);
            while (*(range += 2));
            return true;
        }
    }
    for (size_t i = 0; name && i < COUNT_OF(ascii_classes); i++)
        suggestion_offer(&suggestion, ascii_classes[i].name);
    return error_at(reader->messages, place, "unknown POSIX class%s",
                    suggestion_text(&suggestion, &reader->syntax->arena));
}

/* The members of \h and \R are PCRE2's. In bytes, they are those of Latin-1. */
static const struct code_range horizontal_space[] = {
    {'\t', '\t'},     {' ', ' '},       {0xa0, 0xa0},     {0x1680, 0x1680}, {0x180e, 0x180e},
    {0x2000, 0x200a}, {0x202f, 0x202f}, {0x205f, 0x205f}, {0x3000, 0x3000},
};
static const struct code_range breaks_but_cr[] = {{'\n', '\f'}, {0x85, 0x85}, {0x2028, 0x2029}};

static void add_ranges(charset *set, const struct code_range *ranges, size_t count, unsigned flags)
{
    for (size_t i = 0; i < count && ranges[i].high <= highest(flags); i++)
        charset_add(set, ranges[i].low, ranges[i].high);
}

static bool add_property(struct regex_reader *reader, struct place place, const char *name,
                         unsigned flags, charset *set)
{
    if (!(flags & FLAG_UTF8))
        return error_at(reader->messages, place, "a Unicode class needs flag u, which is off here");
    const charset *members = unicode_property(&reader->syntax->unicode, name);
    if (!members) {
        struct suggestion suggestion = {.wrong = name};
        unicode_offer_properties(&suggestion);
        return error_at(reader->messages, place, "'%s' is no Unicode category or script%s", name,
                        suggestion_text(&suggestion, &reader->syntax->arena));
    }
    charset_add_all(set, members);
    return true;
}

bool regex_add_named(struct regex_reader *reader, struct place place, unsigned flags)
{
    const char *text = place_text(place);
    bool posix = text[0] == '[', property = !posix && (text[1] | 32) == 'p';
    bool negated = !posix && !(text[1] & 32), found = false;
    charset set = {0};
    if (posix || property) {
        int lead = posix || text[2] != '{' ? 2 : 3, tail = posix ? 2 : lead - 2;
        const char *name = syntax_string(
            reader->syntax, place_within(place, lead, place_size(place) - lead - tail));
        negated ^= *name == '^';
        name += *name == '^';
        found = posix ? add_ascii_class(reader, place, name, 0, &set)
                      : add_property(reader, place, name, flags, &set);
    } else if ((text[1] | 32) == 'h') {
        add_ranges(&set, horizontal_space, COUNT_OF(horizontal_space), flags);
        found = true;
    } else {
        found = add_ascii_class(reader, place, NULL, (char)(text[1] | 32), &set);
    }
    fold(reader, &set, property ? flags : flags & ~FLAG_UTF8);
    if (negated)
        charset_negate(&set, highest(flags));
    charset_add_all(&reader->named, &set);
    charset_tidy(&reader->named);
    vec_free(&set);
    return found;
}

bool regex_add_range(struct regex_reader *reader, struct place place, struct regex_character low,
                     struct regex_character high)
{
    if (low.code > high.code)
        return error_at(reader->messages, place,
                        "this range runs backwards; swap its ends, or write \\- for a dash");
    charset_add(&reader->listed, low.code, high.code);
    return true;
}

struct expr *regex_class(struct regex_reader *reader, struct place place, unsigned flags,
                         bool negated)
{
    if (reader->syntax->leaf_keys.keys.count > (size_t)MAX_CLASS_MIB << 20) {
        error_at(reader->messages, place, "the limit on all distinct classes together is %d MiB",
                 MAX_CLASS_MIB);
        return NULL;
    }
    charset *set = &reader->listed;
    fold(reader, set, flags);
    charset_add_all(set, &reader->named);
    charset_tidy(set);
    if (negated)
        charset_negate(set, highest(flags));
    struct expr *expr = expr_characters(reader->syntax, set, flags & FLAG_UTF8);
    reader->listed.count = reader->named.count = 0;
    return expr;
}

struct expr *regex_literal(struct regex_reader *reader, struct place place,
                           struct regex_character character)
{
    struct syntax *syntax = reader->syntax;
    uint32_t known = map_find(&syntax->literal_keys, &character, sizeof character);
    if (known != MAP_ABSENT)
        return syntax->literals.items[known];
    charset_add(&reader->listed, character.code, character.code);
    struct expr *expr = regex_class(reader, place, character.flags, false);
    if (expr) {
        map_add(&syntax->literal_keys, &character, sizeof character, NULL);
        vec_push(&syntax->literals, expr);
    }
    return expr;
}

struct expr *regex_dot(struct regex_reader *reader)
{
    charset set = {0};
    if (!(reader->flags & FLAG_DOT_ALL)) {
        charset_add(&set, '\n', '\n');
        if (reader->flags & FLAG_CRLF)
            charset_add(&set, '\r', '\r');
    }
    charset_negate(&set, highest(reader->flags));
    struct expr *expr = expr_characters(reader->syntax, &set, reader->flags & FLAG_UTF8);
    vec_free(&set);
    return expr;
}

/* As in PCRE2, it never takes the CR of a CRLF alone. */
struct expr *regex_line_break(struct regex_reader *reader, struct place place)
{
    struct syntax *syntax = reader->syntax;
    charset set = {0};
    add_ranges(&set, breaks_but_cr, COUNT_OF(breaks_but_cr), reader->flags);
    struct expr *single = expr_characters(syntax, &set, reader->flags & FLAG_UTF8);
    vec_free(&set);
    struct expr *no_lf =
        expr_assert(syntax, assertion_between(ANY_SIDE, ANY_SIDE & ~(1 << SIDE_LF)));
    struct expr *rest =
        expr_new(syntax, EXPR_EITHER, place, expr_bytes(syntax, place, "\n", 1), no_lf);
    struct expr *with_cr =
        expr_new(syntax, EXPR_SEQUENCE, place, expr_bytes(syntax, place, "\r", 1), rest);
    return expr_new(syntax, EXPR_EITHER, place, with_cr, single);
}

void regex_check_class(struct regex_reader *reader, struct place place)
{
    const char *text = place_text(place);
    int size = place_size(place);
    for (size_t i = 0; text[1] == ':' && i < COUNT_OF(ascii_classes); i++) {
        const char *name = ascii_classes[i].name;
        if ((int)strlen(name) == size - 4 && memcmp(text + 2, name, size - 4) == 0)
            warning_at(reader->messages, place,
                       "this is a class of those letters and ':'; did you mean [[:%s:]]?", name);
    }
}
