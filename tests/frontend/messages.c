/* Each source in messages/ must give just the messages in its .expected file. */
#include "compiling.h"

#include <glob.h>
#include <string.h>

static void check_source(const char *expected_path)
{
    char *path = strndup(expected_path, strlen(expected_path) - strlen(".expected"));
    struct text source = read_file(path), expected = read_file(expected_path);
    struct compiled compiled = try_file(strrchr(path, '/') + 1, source.bytes, source.size,
                                        (struct spec_options){.max_states = 500});
    assert_string_equal(compiled.said, expected.bytes);
    assert_int_equal(compiled.loaded, !strstr(expected.bytes, "error: "));
    compiled_free(&compiled);
    text_free(&source);
    text_free(&expected);
    free(path);
}

static void messages_are_as_expected(void **state)
{
    (void)state;
    glob_t found;
    assert_int_equal(glob(source_path("tests/frontend/messages/*.expected"), 0, NULL, &found), 0);
    for (size_t i = 0; i < found.gl_pathc; i++)
        check_source(found.gl_pathv[i]);
    globfree(&found);
}

static void a_long_line_is_cut_around_the_caret(void **state)
{
    (void)state;
    struct text regex = {0};
    for (int i = 0; i < 1001; i++)
        text_puts(&regex, i == 500 ? ")" : "é");
    struct compiled compiled = try_regex(regex.bytes, STREAM);
    assert_said(&compiled, "<p1>:1:501: error: ");
    const char *excerpt = strstr(compiled.said, "| ...é"), *marks = strrchr(compiled.said, '|');
    size_t accents = strspn(excerpt + strlen("| ..."), "é") / strlen("é");
    assert_int_equal(strcspn(marks, "^"), strlen("| ...") + accents);
    assert_said(&compiled, "é...\n");
    compiled_free(&compiled);
    text_free(&regex);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(messages_are_as_expected),
        cmocka_unit_test(a_long_line_is_cut_around_the_caret),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
