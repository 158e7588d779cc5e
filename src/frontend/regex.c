/* A regex's flags, groups, counts, characters and assertions. */
#include "frontend/regex_reader.h"

#include "frontend/bounds.h"

#include <string.h>
#include <unistr.h>

/* Saturates, so that a long number fails its range check. */
static uint32_t read_number(const char *digits, size_t most, unsigned base)
{
    static const char values[] = "0123456789abcdef";
    uint32_t number = 0;
    for (size_t i = 0; i < most && digits[i] >= '0'; i++) {
        const char *value = memchr(values, digits[i] | 32, base);
        if (!value)
            break;
        number = MIN(number * base + (uint32_t)(value - values), UINT32_C(1) << 24);
    }
    return number;
}

/* The code of a hexadecimal or octal escape, whose backslash is at `text`. */
static uint32_t numeric_escape(const char *text)
{
    if (text[1] != 'x')
        return read_number(text + 1, 3, 8);
    return text[2] == '{' ? read_number(text + 3, SIZE_MAX, 16) : read_number(text + 2, 2, 16);
}

/* What \cX stands for. */
static uint32_t control_of(char letter)
{
    return (uint32_t)(letter >= 'a' && letter <= 'z' ? letter - 32 : letter) ^ 64;
}

/* Whether the regex holds something that bytes cannot express. */
static bool needs_utf8(struct place body, bool fixed)
{
    const char *end = place_text(body) + place_size(body);
    bool quoted = false;
    for (const char *at = place_text(body); at < end; at++) {
        if (*at & 0x80)
            return true;
        if (fixed || *at != '\\' || at + 1 == end || (at[1] & 0x80) || (quoted && at[1] != 'E'))
            continue;
        if (at[1] == 'p' || at[1] == 'P' || numeric_escape(at) > 0xff)
            return true;
        quoted = *++at == 'Q';
        at += *at == 'c' && at + 1 < end && at[1] == '\\';
    }
    return false;
}

static struct expr *parse(struct syntax *syntax, struct place body, struct place flags,
                          struct regex_style style)
{
    struct regex_reader reader = {.syntax = syntax,
                                  .messages = syntax->messages,
                                  .body = body,
                                  .between_slashes = flags.source != NULL,
                                  .fixed = style.fixed,
                                  .flags = style.caseless ? FLAG_CASELESS : 0};
    reader.flags |= needs_utf8(body, style.fixed) ? FLAG_UTF8 : 0;
    syntax->messages->lenient = syntax->lenient;
    bool read = regex_set_flags(&reader, flags) && regex_run_parser(&reader);
    syntax->messages->lenient = false;
    vec_free(&reader.groups);
    vec_free(&reader.listed);
    vec_free(&reader.named);
    return read ? expr_new(syntax, EXPR_TEXT, body, reader.result, NULL)
                : expr_broken(syntax, body);
}

struct expr *regex_parse(struct syntax *syntax, struct place body, struct place flags)
{
    return parse(syntax, body, flags, (struct regex_style){0});
}

/* A whole word need not begin or end with a letter, so \b would not do. */
struct expr *regex_parse_in_style(struct syntax *syntax, struct place body,
                                  struct regex_style style)
{
    struct expr *expr = parse(syntax, body, NOWHERE, style);
    if (expr->broken || (!style.words && !style.lines))
        return expr;
    unsigned beside = style.lines ? 1 << SIDE_EDGE : ANY_SIDE & ~(1 << SIDE_WORD);
    struct expr *start = expr_assert(syntax, assertion_between(beside, ANY_SIDE));
    struct expr *end = expr_assert(syntax, assertion_between(ANY_SIDE, beside));
    expr = expr_new(syntax, EXPR_SEQUENCE, body, start, expr);
    return expr_new(syntax, EXPR_TEXT, body, expr_new(syntax, EXPR_SEQUENCE, body, expr, end),
                    NULL);
}

bool regex_read_count(struct messages *messages, struct place place, struct repeat_count *count)
{
    const char *text = place_text(place);
    if (*text != '{') {
        *count =
            (struct repeat_count){.min = *text == '+', .max = *text == '?' ? 1 : REPEAT_UNBOUNDED};
        return true;
    }
    const char *first = text + 1 + strspn(text + 1, " "), *mark = text + strcspn(text, ",}");
    const char *second = *mark == ',' ? mark + 1 + strspn(mark + 1, " ") : first;
    uint32_t min = read_number(first, SIZE_MAX, 10);
    uint32_t max = *second == '}' ? REPEAT_UNBOUNDED : read_number(second, SIZE_MAX, 10);
    if (*first == ',') {
        int size = (int)strspn(second, "0123456789");
        return error_at(messages, place,
                        "a count without a minimum is a repeat to some engines and plain text to "
                        "others; write {0,%.*s} to repeat, or \\{ for a brace",
                        size, second);
    }
    if (min > MAX_REPEAT || (max > MAX_REPEAT && max != REPEAT_UNBOUNDED))
        return error_at(messages, place, "the limit on a repeat count is %d", MAX_REPEAT);
    if (min > max)
        return error_at(messages, place, "the minimum is above the maximum; did you mean {%u,%u}?",
                        max, min);
    *count = (struct repeat_count){.max = max, .min = min & INT32_MAX};
    return true;
}

bool regex_read_repeat(struct regex_reader *reader, struct place place, struct repeat_count *count)
{
    bool read = regex_read_count(reader->messages, place, count);
    bool marked = place_size(place) > 1 && place_text(place)[place_size(place) - 1] == '?';
    count->lazy = marked != ((reader->flags & FLAG_UNGREEDY) != 0);
    return read;
}

bool regex_set_flags(struct regex_reader *reader, struct place letters)
{
    static const char known[] = "imsxuRU"; /* in the order of their bits */
    bool clearing = false;
    for (int i = 0; i < place_size(letters); i++) {
        char letter = place_text(letters)[i];
        if (letter == '-' && !clearing && i + 1 < place_size(letters)) {
            clearing = true;
            continue;
        }
        const char *found = strchr(known, letter);
        if (!found)
            return error_at(reader->messages, place_within(letters, i, 1),
                            "unknown flag '%c'; the flags are i, m, s, x, u and R", letter);
        unsigned bit = 1u << (found - known);
        reader->flags = clearing ? reader->flags & ~bit : reader->flags | bit;
    }
    return true;
}

bool regex_open_group(struct regex_reader *reader, struct place opening)
{
    if (reader->groups.count == MAX_NESTING)
        return error_at(reader->messages, opening, "the limit on nesting is %d groups",
                        MAX_NESTING);
    vec_push(&reader->groups, (struct open_group){opening, reader->flags});
    return true;
}

bool regex_close_group(struct regex_reader *reader, struct place closing)
{
    if (reader->groups.count == 0)
        return error_at(reader->messages, closing,
                        "this ')' closes no group; write \\) for a parenthesis");
    reader->flags = vec_pop(&reader->groups).outer_flags;
    return true;
}

/* A node marks at most one group, and a leaf is shared, so either gets a node around it. */
struct expr *regex_group(struct regex_reader *reader, struct place opening, struct expr *inside)
{
    struct syntax *syntax = reader->syntax;
    const char *text = place_text(opening);
    int size = place_size(opening);
    if (text[size - 1] == ':')
        return inside;
    struct group *group = ARENA_NEW(&syntax->arena, struct group, 1);
    if (size > 1) {
        int lead = text[2] == 'P' ? 4 : 3;
        group->name = syntax_string(syntax, place_within(opening, lead, size - lead - 1));
    }
    if (!inside->left || inside->group)
        inside = expr_new(syntax, EXPR_TEXT, opening, inside, NULL);
    inside->group = group;
    return inside;
}

bool regex_end(struct regex_reader *reader)
{
    return reader->groups.count == 0 ||
           error_at(reader->messages, vec_last(&reader->groups).opening,
                    "this '(' is never closed; add ')', or write \\( for a parenthesis");
}

bool regex_read_character(struct regex_reader *reader, struct place place, bool escape,
                          struct regex_character *character)
{
    static const char letters[] = "aefnrtv", controls[] = "\a\033\f\n\r\t\v";
    const char *text = place_text(place), *letter = escape ? strchr(letters, text[1]) : NULL;
    bool utf8 = reader->flags & FLAG_UTF8;
    uint32_t code = 0;
    if (letter)
        code = (uint32_t)controls[letter - letters];
    else if (escape && text[1] == 'c')
        code = control_of(text[2]);
    else if (escape && strchr("x01234567", text[1]))
        code = numeric_escape(text);
    else if (u8_mbtouc(&code, (const uint8_t *)text + escape, place_size(place) - escape) > 1 &&
             !utf8)
        code = LAST_CODE_POINT;

    *character = (struct regex_character){code, reader->flags};
    if (code > LAST_CODE_POINT || (code >= 0xd800 && code <= 0xdfff))
        return error_at(reader->messages, place, "this is no character: %s",
                        code > LAST_CODE_POINT ? "the last is \\x{10FFFF}"
                                               : "surrogates have no UTF-8");
    return utf8 || code <= 0xff ||
           error_at(reader->messages, place, "this is not one byte, and flag u is off here");
}

static uint32_t line_start(unsigned flags)
{
    uint32_t plain = assertion_between(1 << SIDE_EDGE | 1 << SIDE_LF, ANY_SIDE);
    uint32_t after_cr = assertion_between(1 << SIDE_CR, ANY_SIDE & ~(1 << SIDE_LF));
    return flags & FLAG_CRLF ? plain | after_cr : plain;
}

static uint32_t line_end(unsigned flags)
{
    if (!(flags & FLAG_CRLF))
        return assertion_between(ANY_SIDE, 1 << SIDE_EDGE | 1 << SIDE_LF);
    return assertion_between(ANY_SIDE, 1 << SIDE_EDGE | 1 << SIDE_CR) |
           assertion_between(ANY_SIDE & ~(1 << SIDE_CR), 1 << SIDE_LF);
}

struct expr *regex_assertion(struct regex_reader *reader, char letter)
{
    const unsigned word = 1 << SIDE_WORD, other = ANY_SIDE & ~word;
    uint32_t boundary = assertion_between(word, other) | assertion_between(other, word);
    bool lines = reader->flags & FLAG_MULTILINE;
    uint32_t assertion = letter == 'b' ? boundary : ASSERT_NOTHING & ~boundary;
    if (letter == '^' || letter == 'A')
        assertion = letter == '^' && lines ? line_start(reader->flags) : ASSERT_START;
    if (letter == '$' || letter == 'z')
        assertion = letter == '$' && lines ? line_end(reader->flags) : ASSERT_END;
    struct expr *expr = expr_assert(reader->syntax, assertion);
    if (letter == 'b' || letter == 'B')
        reader->boundaries[letter == 'B'] = expr;
    return expr;
}
