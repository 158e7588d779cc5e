/* Follows the manual's pages as a reader would, against an install, each in a folder of its own.
 *
 * A block that opens with ```LANGUAGE file=NAME is saved as that file. In a ```console block, a
 * line that starts with "$ " is a command, which must succeed and say exactly what the lines after
 * it do. There, a line "..." stands for any lines. */
#include "package/user.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char *next_line(const char *line)
{
    const char *end = strchrnul(line, '\n');
    return *end ? end + 1 : end;
}

/* The first line, from `line` on, that starts with either prefix; or the end of the text. */
static const char *find_line(const char *line, const char *prefix, const char *other)
{
    while (*line && !starts_with(line, prefix) && !starts_with(line, other))
        line = next_line(line);
    return line;
}

static bool says(const char *said, const char *shown)
{
    if (starts_with(shown, "...\n"))
        return says(said, next_line(shown)) || (*said && says(next_line(said), shown));
    if (!*said || !*shown)
        return !*said && !*shown;
    size_t length = (size_t)(next_line(shown) - shown);
    return strncmp(said, shown, length) == 0 && says(said + length, shown + length);
}

static void set_variable(const char *name, const char *start, const char *end)
{
    char *value = strndup(start, (size_t)(end - start));
    setenv(name, value, 1);
    free(value);
}

/* Returns the line after the command's output. */
static const char *run_command(const char *page, const char *line)
{
    const char *output = next_line(line), *end = find_line(output, "$ ", "```");
    set_variable("COMMAND", line + strlen("$ "), output);
    set_variable("SHOWN", output, end);
    struct run_result result = run_shell("cd page && sh -c \"$COMMAND\" 2>&1");
    if (result.status != 0 || !says(result.out.bytes, getenv("SHOWN"))) {
        print_error("%s shows:\n%.*sbut it said:\n", page, (int)(end - line), line);
        fputs(result.out.bytes, stderr);
        fail_msg("the status was %d", result.status);
    }
    run_result_free(&result);
    return end;
}

static void save_file(const char *name, const char *body, const char *end)
{
    set_variable("NAME", name, body - 1);
    write_scratch("block", body, (size_t)(end - body));
    expect_success("mkdir -p \"$(dirname \"page/$NAME\")\" && mv block \"page/$NAME\"");
}

static void follow(void **state)
{
    const char *page = *state;
    need_programs("jq make");
    expect_success("rm -rf page && mkdir page && cp -R \"$PREFIX/share/doc/fusm/examples\" page");
    struct text text = read_file(source_path(page));
    size_t commands = 0;
    for (const char *line = text.bytes; *(line = find_line(line, "```", "```"));) {
        const char *body = next_line(line), *end = find_line(body, "```", "```");
        const char *file = memmem(line, (size_t)(body - line), " file=", strlen(" file="));
        if (file)
            save_file(file + strlen(" file="), body, end);
        for (const char *at = body; at < end && starts_with(line, "```console\n"); commands++) {
            assert_true(starts_with(at, "$ "));
            at = run_command(page, at);
        }
        line = next_line(end);
    }
    assert_true(commands > 0);
    text_free(&text);
}

static void output_is_compared_line_by_line(void **state)
{
    (void)state;
    assert_true(says("a\nb\nc\n", "a\n...\nc\n"));
    assert_true(says("a\n", "...\na\n...\n"));
    assert_false(says("a\nb\n", "a\n"));
    assert_false(says("a\n", "a\nb\n"));
    assert_false(says("ab\n", "a\n...\n"));
    assert_false(says("a\nb\n", "...\na\n"));
}

/* A heading's anchor is its words in lower case, joined by hyphens. */
static void every_link_leads_to_a_file_and_a_heading(void **state)
{
    (void)state;
    expect_output(
        "cd \"$SOURCE\" && for page in *.md docs/*.md; do\n"
        "  sed '/^```/,/^```/d; s/`[^`]*`//g' $page | grep -o ']([^):]*)' | tr -d '])(' |\n"
        "  while IFS='#' read -r file anchor; do\n"
        "    target=$(dirname $page)/${file:-$(basename $page)}\n"
        "    test -e \"$target\" && { test -z \"$anchor\" || sed -n 's/^##* //p' \"$target\" |\n"
        "      tr 'A-Z ' a-z- | tr -cd 'a-z0-9_\\n-' | grep -qxe \"$anchor\"; } ||\n"
        "      echo \"$page: $file#$anchor\"\n"
        "  done\n"
        "done",
        "");
}

int main(void)
{
#define PAGE(path)                                                                                 \
    {                                                                                              \
        .name = (path), .test_func = follow, .initial_state = (void *)(path)                       \
    }
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(output_is_compared_line_by_line),
        PAGE("README.md"),
        PAGE("docs/tutorial.md"),
        PAGE("docs/install.md"),
        PAGE("docs/command-line.md"),
        PAGE("docs/c-interface.md"),
        PAGE("docs/scanning.md"),
        PAGE("docs/events.md"),
        PAGE("docs/time.md"),
        PAGE("docs/fusion.md"),
        PAGE("docs/service.md"),
        PAGE("docs/compact.md"),
        PAGE("docs/ir.md"),
        PAGE("docs/lexers.md"),
        cmocka_unit_test(every_link_leads_to_a_file_and_a_heading),
    };
    return cmocka_run_group_tests(tests, user_install, NULL);
}
