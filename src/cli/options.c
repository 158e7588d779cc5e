/* Parses GNU-style options from tables: --name VALUE, --name=VALUE, -x VALUE, -xVALUE, flags
 * joined as in -iw, and `--`. */
#include "cli/options.h"

#include "frontend/suggest.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>

enum {
    HELP_COLUMN = 28,
    LEAST_PREFIX = 3, /* of an option, for it to be suggested */
};

static void print_help(const struct command *command, const struct option_group *groups)
{
    printf("Usage: fusm %s %s\n\n%s\n", command->name, command->usage, command->summary);
    for (const struct option_group *group = groups; group->title; group++) {
        printf("\n%s:\n", group->title);
        for (const struct cli_option *option = group->options; option->name; option++) {
            int width = option->letter
                            ? printf("  -%c%s", option->letter, *option->name ? ", " : "")
                            : printf("      ");
            if (*option->name)
                width += printf("--%s %s", option->name, option->value ? option->value : "");
            printf("%*s%s\n", MAX(HELP_COLUMN - width, 1), "", option->help);
        }
    }
    printf("\nExamples:\n%s", command->examples);
}

static bool store_number(const struct cli_option *option, const char *value, uint64_t *field,
                         struct diag *diag)
{
    char *end = NULL;
    errno = 0;
    uint64_t number = strtoull(value, &end, 10);
    if (value[0] < '0' || value[0] > '9' || *end || errno || number < option->least ||
        number > option->most)
        return diag_error(diag,
                          "--%s takes a whole number from %" PRIu64 " to %" PRIu64 ", not '%s'",
                          option->name, option->least, option->most, value);
    *field = number;
    return true;
}

static bool find_when(const char *word, enum when *when)
{
    static const char *const words[] = {
        [WHEN_AUTO] = "auto", [WHEN_ALWAYS] = "always", [WHEN_NEVER] = "never"};
    for (*when = WHEN_AUTO; *when <= WHEN_NEVER; ++*when)
        if (strcmp(word, words[*when]) == 0)
            return true;
    return false;
}

static bool store(const struct cli_option *option, void *field, const char *value,
                  struct diag *diag)
{
    if (option->kind == OPTION_FLAG) {
        *(bool *)field = true;
        return !value || diag_error(diag, "--%s takes no value", option->name);
    }
    if (option->kind == OPTION_WHEN)
        return find_when(value ? value : "auto", field) ||
               diag_error(diag, "--%s takes auto, always or never, not '%s'", option->name, value);
    if (!value)
        return diag_error(diag, "--%s needs a value: %s", option->name, option->value);
    if (option->kind == OPTION_NUMBER)
        return store_number(option, value, field, diag);
    if (option->kind == OPTION_LIST)
        vec_push((string_vec *)field, value);
    else
        *(const char **)field = value;
    return true;
}

/* The words that are being read. */
struct parser {
    const struct command *command;
    const struct option_group *groups;
    char **words;
    int count, at;
    struct diag *diag;
};

/* If the option needs a value and has none attached, it takes the next word. */
static bool take(struct parser *parser, const struct option_group *group,
                 const struct cli_option *option, const char *value)
{
    const char *next = parser->at + 1 < parser->count ? parser->words[parser->at + 1] : NULL;
    enum when when = WHEN_AUTO;
    if (!value && next && option->kind != OPTION_FLAG &&
        (option->kind != OPTION_WHEN || find_when(next, &when)))
        value = parser->words[++parser->at];
    return store(option, (char *)group->target + option->offset, value, parser->diag);
}

/* A name that begins like just one option is nearer to that than any misspelling is. */
static const char *nearest_option(const struct parser *parser, const char *name)
{
    struct suggestion suggestion = {.wrong = name};
    const char *longer = NULL;
    unsigned longer_count = 0;
    suggestion_offer(&suggestion, "help");
    for (const struct option_group *group = parser->groups; group->title; group++)
        for (const struct cli_option *option = group->options; option->name; option++) {
            suggestion_offer(&suggestion, option->name);
            if (strlen(name) >= LEAST_PREFIX && strncmp(option->name, name, strlen(name)) == 0 &&
                longer_count++ == 0)
                longer = option->name;
        }
    return longer_count == 1 || !suggestion.best ? longer : suggestion.best;
}

static const char *way_out(const struct parser *parser, const char *nearest, char letter,
                           struct arena *arena)
{
    const struct command *command = parser->command;
    if (nearest)
        return arena_printf(arena, "did you mean '--%s'?", nearest);
    const char *advice = letter && command->advice ? command->advice(letter) : NULL;
    return advice ? advice : arena_printf(arena, "see 'fusm %s --help'", command->name);
}

/* `letter` is the unknown one of a word with one dash, or else 0. */
static bool refuse(const struct parser *parser, char letter)
{
    const char *word = parser->words[parser->at], *after_dashes = word + 1 + (word[1] == '-');
    struct arena arena = {0};
    const char *name = arena_copy(&arena, after_dashes, strcspn(after_dashes, "="));
    const char *nearest = strlen(name) > 1 ? nearest_option(parser, name) : NULL;
    bool within = letter > ' ' && letter < 0x7f && word[2] && !nearest;
    diag_error(parser->diag, "unknown option %s'%s'; %s",
               within ? arena_printf(&arena, "'-%c' in ", letter) : "", word,
               way_out(parser, nearest, letter, &arena));
    arena_free(&arena);
    return false;
}

static bool take_long(struct parser *parser)
{
    const char *name = parser->words[parser->at] + 2;
    size_t length = strcspn(name, "=");
    for (const struct option_group *group = parser->groups; group->title && length > 0; group++)
        for (const struct cli_option *option = group->options; option->name; option++)
            if (strlen(option->name) == length && strncmp(name, option->name, length) == 0)
                return take(parser, group, option, name[length] ? name + length + 1 : NULL);
    return refuse(parser, 0);
}

static const struct cli_option *find_letter(const struct option_group **group, char letter)
{
    for (; (*group)->title; ++*group)
        for (const struct cli_option *option = (*group)->options; option->name; option++)
            if (option->letter == letter)
                return option;
    return NULL;
}

/* The first letter that takes a value has the rest of the word for it. */
static bool take_letters(struct parser *parser)
{
    for (const char *at = parser->words[parser->at] + 1; *at; at++) {
        const struct option_group *group = parser->groups;
        const struct cli_option *option = find_letter(&group, *at);
        if (!option)
            return refuse(parser, *at);
        if (option->kind != OPTION_FLAG)
            return take(parser, group, option, at[1] ? at + 1 : NULL);
        take(parser, group, option, NULL);
    }
    return true;
}

bool options_parse(const struct command *command, const struct option_group *groups, int argc,
                   char **argv, string_vec *operands, int *status, struct diag *diag)
{
    bool options_ended = false;
    struct parser parser = {command, groups, argv, argc, 1, diag};
    for (; parser.at < argc; parser.at++) {
        const char *word = argv[parser.at];
        if (options_ended || word[0] != '-' || word[1] == '\0') {
            vec_push(operands, word);
        } else if (strcmp(word, "--") == 0) {
            options_ended = true;
        } else if (strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0) {
            print_help(command, groups);
            *status = EXIT_OK;
            return false;
        } else if (!(word[1] == '-' ? take_long(&parser) : take_letters(&parser))) {
            *status = EXIT_BAD_INPUT;
            return false;
        }
    }
    return true;
}
