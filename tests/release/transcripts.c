/* Runs the commands in transcripts/, and requires what the release printed for each.
 *
 * A line that starts with "$ " is a command, and one with "# " a comment. The other lines are the
 * output of the command before them, which must succeed and say nothing on standard error. Each
 * transcript runs among fresh copies of inputs/ and recorded/. */
#include "common/command.h"

#include <stdlib.h>
#include <string.h>

/* The release passed over an event without its key in silence. */
#define WITHOUT_NEW_NOTES                                                                          \
    "(%s\n) 2>.said; status=$?; grep -v 'note: .* lacked its key' .said >&2; exit $status"

static char *next_line(char *line)
{
    char *end = strchrnul(line, '\n');
    return *end ? end + 1 : end;
}

/* The first command or comment from `line` on, or the end of the text. */
static char *next_entry(char *line)
{
    while (*line && strncmp(line, "$ ", 2) != 0 && strncmp(line, "# ", 2) != 0)
        line = next_line(line);
    return line;
}

static void follow(void **state)
{
    need_programs("jq");
    expect_success("rm -rf ./* && cp -R \"$RELEASE\"/inputs/. \"$RELEASE/recorded\" . && "
                   "chmod -R u+w .");
    struct text text = read_file(source_path(*state));
    size_t commands = 0;
    for (char *line = text.bytes, *end = NULL; *line; line = end) {
        char *output = next_line(line);
        end = next_entry(output);
        if (*line != '$')
            continue;
        output[-1] = '\0';
        char *rows = strndup(output, (size_t)(end - output));
        struct text command = {0};
        text_printf(&command, WITHOUT_NEW_NOTES, line + strlen("$ "));
        expect_rows(command.bytes, 0, rows);
        text_free(&command);
        free(rows);
        commands++;
    }
    assert_true(commands > 0);
    text_free(&text);
}

static int set_up(void **state)
{
    (void)state;
    setenv("LC_ALL", "C", 1);
    setenv("RELEASE", source_path("tests/release"), 1);
    setenv("STREAM", LINK_STREAM, 1);
    return 0;
}

int main(void)
{
#define TRANSCRIPT(file)                                                                           \
    {                                                                                              \
        .name = #file, .test_func = follow,                                                        \
        .initial_state = (void *)"tests/release/transcripts/" #file ".txt"                         \
    }
    const struct CMUnitTest tests[] = {
        TRANSCRIPT(bytes),        TRANSCRIPT(lines),       TRANSCRIPT(events),
        TRANSCRIPT(run),          TRANSCRIPT(keywords),    TRANSCRIPT(builds),
        TRANSCRIPT(saved_states), TRANSCRIPT(state_files), TRANSCRIPT(counters),
    };
    return cmocka_run_group_tests(tests, set_up, NULL);
}
