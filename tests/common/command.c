/* Checks of what a command does. */
#include "common/command.h"

#include <stdbool.h>
#include <stdio.h>
#include <string.h>

static bool ended_with(const struct run_result *result, int status)
{
    return status == ANY_FAILURE ? result->status != 0 : result->status == status;
}

/* Frees the result. cmocka cuts long messages short, so this writes them itself. */
static void require(bool met, const char *command, struct run_result *result, const char *wanted)
{
    int status = result->status;
    if (!met)
        fprintf(stderr, "$ %s\n%s%s", command, result->out.bytes, result->err.bytes);
    run_result_free(result);
    if (!met)
        fail_msg("the command above ended with status %d, and should %s", status, wanted);
}

static bool printed(const struct run_result *result, const char *output)
{
    bool same = result->out.size == strlen(output) && strcmp(result->out.bytes, output) == 0;
    if (!same)
        fprintf(stderr, "This output was expected:\n%s", output);
    return same;
}

static bool said(bool found, const char *words)
{
    if (!found)
        fprintf(stderr, "These words were expected: %s\n", words);
    return found;
}

void expect_rows(const char *command, int status, const char *rows)
{
    struct run_result result = run_shell("%s", command);
    require(printed(&result, rows) && ended_with(&result, status) && result.err.size == 0, command,
            &result, "give the expected status and rows, with no message");
}

void expect_message(const char *command, int status, const char *rows, const char *message)
{
    if (!message) {
        expect_rows(command, status, rows);
        return;
    }
    struct run_result result = run_shell("%s", command);
    const char *first = strstr(result.err.bytes, message);
    bool once = first && !strstr(first + 1, message);
    require(printed(&result, rows) && said(once, message) && ended_with(&result, status), command,
            &result, "give the expected status and rows, and the message once");
}

void expect_success(const char *command)
{
    struct run_result result = run_shell("%s", command);
    require(result.status == 0, command, &result, "succeed");
}

void expect_output(const char *command, const char *output)
{
    struct run_result result = run_shell("%s", command);
    require(printed(&result, output) && result.status == 0, command, &result,
            "succeed with the expected output");
}

void expect_words(const char *command, int status, const char *words)
{
    struct run_result result = run_shell("%s", command);
    bool found = strstr(result.out.bytes, words) || strstr(result.err.bytes, words);
    require(said(found, words) && ended_with(&result, status), command, &result,
            "give the expected status and words");
}

void assert_same_rows(const struct text *got, const struct text *expected)
{
    size_t at = 0, row = 0;
    for (; at < got->size && at < expected->size && got->bytes[at] == expected->bytes[at]; at++)
        row = got->bytes[at] == '\n' ? at + 1 : row;
    if (at < got->size || at < expected->size)
        fail_msg("the rows differ from byte %zu on\ngot:\n%.200s\nexpected:\n%.200s", row,
                 row < got->size ? got->bytes + row : "",
                 row < expected->size ? expected->bytes + row : "");
}
