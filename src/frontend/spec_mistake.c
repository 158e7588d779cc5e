/* Wording a spec's syntax errors: bison's list of tokens becomes what a person would say. */
#include "frontend/spec_reader.h"

#include "support/text.h"

#include <ctype.h>
#include <string.h>

enum {
    LONGEST_QUOTE = 32
};

struct expectation {
    const char *const *tokens;
    size_t count;
};

static bool expects(struct expectation expectation, const char *token)
{
    for (size_t i = 0; i < expectation.count; i++)
        if (strcmp(expectation.tokens[i], token) == 0)
            return true;
    return false;
}

/* Whether the token could go on an expression, or stand for a name, and so needs no mention. */
static bool goes_unsaid(struct expectation expectation, const char *token)
{
    if (expects(expectation, "a regex"))
        return strcmp(token, "';'") != 0 && strcmp(token, "')'") != 0;
    bool keyword = token[0] == '\'' && token[1] >= 'a' && token[1] <= 'z';
    return expects(expectation, "a name") && (keyword || strcmp(token, "a number") == 0);
}

static const char *describe(struct spec_reader *reader, struct expectation expectation)
{
    if (expects(expectation, "'pattern'") && !expects(expectation, "a name"))
        return "a statement (pattern, let, machine, import, token, skip, mode, event, field, key, "
               "by, time, expire, faults or copies)";
    if (expects(expectation, "'token'") && !expects(expectation, "a name"))
        return "'token', 'skip' or '}'";
    if (expects(expectation, "'}'"))
        return "a transition, 'start', 'accept', 'keep' or '}'";
    if (expects(expectation, "a regex") && !expects(expectation, "a repeat"))
        return "a /regex/, a \"string\" or a name";
    const char *list = NULL;
    for (size_t i = 0; i < expectation.count; i++) {
        const char *token = expectation.tokens[i];
        if (!goes_unsaid(expectation, token))
            list = list ? arena_printf(&reader->syntax->arena, "%s or %s", list, token) : token;
    }
    return list ? list : "something else";
}

static void offer_keywords(struct spec_reader *reader, struct suggestion *suggestion,
                           struct expectation expectation)
{
    for (size_t i = 0; i < expectation.count; i++) {
        const char *token = expectation.tokens[i];
        if (token[0] == '\'' && strlen(token) > 3)
            suggestion_offer(suggestion,
                             arena_copy(&reader->syntax->arena, token + 1, strlen(token) - 2));
    }
}

/* In a machine, a misspelt or stray keyword reads as a state, and the error shows one token later.
 */
static bool blame_clause(struct spec_reader *reader)
{
    static const char *const clauses[] = {"'start'", "'accept'", "'keep'"};
    static const char *const statements[] = {"pattern", "let", "machine", "import"};
    struct suggestion suggestion = {.wrong = syntax_string(reader->syntax, reader->before_last)};
    for (size_t i = 0; i < COUNT_OF(statements); i++)
        if (strcmp(suggestion.wrong, statements[i]) == 0)
            return !error_at(reader->messages, reader->before_last,
                             "'%s' cannot stand within a machine; is a '}' missing before it?",
                             suggestion.wrong);
    offer_keywords(reader, &suggestion, (struct expectation){clauses, COUNT_OF(clauses)});
    if (suggestion.best)
        error_at(reader->messages, reader->before_last, "unknown word '%s'%s", suggestion.wrong,
                 suggestion_text(&suggestion, &reader->syntax->arena));
    return suggestion.best != NULL;
}

void spec_syntax_error(struct spec_reader *reader, struct place found, const char *const *expected,
                       size_t count)
{
    struct expectation expectation = {expected, count};
    if (expects(expectation, "'->'") && !expects(expectation, "a repeat") && blame_clause(reader))
        return;
    const char *wanted = describe(reader, expectation);
    struct place before = reader->before_last;
    if (place_size(found) == 0) {
        error_at(reader->messages, found, "expected %s before the end of the file", wanted);
        return;
    }
    bool new_line = memchr(place_text(before), '\n', found.begin - before.begin) != NULL;
    if (new_line && strstr(wanted, "';'")) {
        error_at(reader->messages, place_within(before, place_size(before), 0), "expected %s",
                 wanted);
        return;
    }
    const char *word = syntax_string(reader->syntax, found);
    struct suggestion suggestion = {.wrong = word};
    if (!expects(expectation, "a name"))
        offer_keywords(reader, &suggestion, expectation);
    const char *hint = suggestion_text(&suggestion, &reader->syntax->arena);
    if (strcmp(word, "->") == 0 && expects(expectation, "a repeat"))
        hint = "; is a ';' missing before this transition?";
    if (strcmp(word, "=") == 0 && expects(expectation, "a repeat") && expects(expectation, "'->'"))
        hint = "; is a ';' missing before this rule?";
    if (strcmp(word, "//") == 0 || strncmp(word, "/*", 2) == 0)
        hint = "; a comment begins with '#'";
    if (strlen(word) > LONGEST_QUOTE)
        error_at(reader->messages, found, "expected %s", wanted);
    else
        error_at(reader->messages, found, "expected %s, not '%s'%s", wanted, word, hint);
}

void spec_refuse_character(struct spec_reader *reader, struct place character)
{
    const char *text = syntax_string(reader->syntax, character), *hint = "";
    bool follows_digit = character.begin > 0 && isdigit((unsigned char)place_text(character)[-1]);
    if (strstr("'`‘’“”", text))
        hint = "; a string stands between plain double quotes";
    else if (strcmp(text, ".") == 0 && follows_digit)
        hint = "; numbers are whole, so write 1.5h as 1h30m";
    else if (strstr("[].\\", text))
        hint = "; a regex stands between slashes, and a slash within it is \\/";
    else if (strcmp(text, "\xc2\xa0") == 0)
        hint = "; it is a no-break space";
    else if (*text & 0x80)
        hint = "; a name is made of ASCII letters, digits and '_'";
    error_at(reader->messages, character, "unexpected character '%s'%s", text, hint);
}
