/* Parses GNU-style options from tables: --name VALUE, --name=VALUE, -x VALUE, -xVALUE and `--`. */
#include "cli/options.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>

enum {
    HELP_COLUMN = 28
};

static void print_help(const struct command *command, const struct option_group *groups)
{
    printf("Usage: fusm %s %s\n\n%s\n", command->name, command->usage, command->summary);
    for (const struct option_group *group = groups; group->title; group++) {
        printf("\n%s:\n", group->title);
        for (const struct cli_option *option = group->options; option->name; option++) {
            int width = option->letter ? printf("  -%c, ", option->letter) : printf("      ");
            width += printf("--%s %s", option->name, option->value ? option->value : "");
            printf("%*s%s\n", MAX(HELP_COLUMN - width, 1), "", option->help);
        }
    }
    printf("\nExamples:\n%s", command->examples);
}

/* Whether `word` names the option. If a value is attached to it, `value` is set to that. */
static bool names_option(const char *word, const struct cli_option *option, const char **value)
{
    if (word[1] != '-') {
        *value = word[2] ? word + 2 : NULL;
        return word[1] == option->letter;
    }
    size_t length = strcspn(word + 2, "=");
    *value = word[2 + length] ? word + 3 + length : NULL;
    return strlen(option->name) == length && strncmp(word + 2, option->name, length) == 0;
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

static bool store(const struct cli_option *option, void *field, const char *value,
                  struct diag *diag)
{
    if (option->kind == OPTION_FLAG) {
        *(bool *)field = true;
        return !value || diag_error(diag, "--%s takes no value", option->name);
    }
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

/* Takes the option at argv[*at], and moves `at` on if its value is the next word. */
static bool take_option(const struct command *command, const struct option_group *groups, int argc,
                        char **argv, int *at, struct diag *diag)
{
    for (const struct option_group *group = groups; group->title; group++)
        for (const struct cli_option *option = group->options; option->name; option++) {
            const char *value = NULL;
            if (!names_option(argv[*at], option, &value))
                continue;
            if (!value && option->kind != OPTION_FLAG && *at + 1 < argc)
                value = argv[++*at];
            return store(option, (char *)group->target + option->offset, value, diag);
        }
    return diag_error(diag, "unknown option '%s'; see 'fusm %s --help'", argv[*at], command->name);
}

bool options_parse(const struct command *command, const struct option_group *groups, int argc,
                   char **argv, string_vec *operands, int *status, struct diag *diag)
{
    bool options_ended = false;
    for (int at = 1; at < argc; at++) {
        const char *word = argv[at];
        if (options_ended || word[0] != '-' || word[1] == '\0') {
            vec_push(operands, word);
        } else if (strcmp(word, "--") == 0) {
            options_ended = true;
        } else if (strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0) {
            print_help(command, groups);
            *status = EXIT_OK;
            return false;
        } else if (!take_option(command, groups, argc, argv, &at, diag)) {
            *status = EXIT_BAD_INPUT;
            return false;
        }
    }
    return true;
}
