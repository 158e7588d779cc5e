/* Files that are replaced as a whole, whatever their names lead to. */
#include "support/output_file.h"

#include "common/command.h"

#include <string.h>

static bool write_through(const char *path, const char *words, bool only_new)
{
    struct output_file file;
    struct diag diag = {0};
    bool written = output_file_open(&file, path, &diag) && fputs(words, file.stream) >= 0;
    file.only_new = only_new;
    written = written && output_file_close(&file, &diag) && output_file_commit(&file, &diag);
    output_file_release(&file);
    assert_int_equal(diag.errors, !written);
    return written;
}

static void an_open_descriptor_is_written_to_and_not_replaced(void **state)
{
    (void)state;
    expect_output("echo old >log && fusm build -e a --emit llvm -o /dev/stdout >>log && "
                  "head -n 1 log && grep -c -m 1 ^define log",
                  "old\n1\n");
    expect_output("{ echo first; fusm build -e a --emit llvm -o /dev/fd/1; echo last; } >log && "
                  "sed -n '1p;$p' log && grep -c -m 1 ModuleID log",
                  "first\nlast\n1\n");
}

static void links_are_followed_even_to_nothing(void **state)
{
    (void)state;
    expect_success("mkdir far && ln -s far/second first && ln -s ../far/end far/second && "
                   "ln -s loop loop");
    assert_true(write_through(scratch_path("first"), "new\n", false));
    assert_false(write_through(scratch_path("loop"), "new\n", false));
    expect_output("test -L first && test -L far/second && test -L loop && cat far/end", "new\n");
}

static void the_longest_name_will_do(void **state)
{
    (void)state;
    char name[256] = {0};
    memset(name, 'n', sizeof name - 1);
    assert_true(write_through(scratch_path(name), "one\n", false));
    assert_true(write_through(scratch_path(name), "two\n", false));
    expect_output("cat nnn*", "two\n");
}

static void the_owner_and_the_mode_are_kept(void **state)
{
    (void)state;
    expect_success("touch owned && chmod 640 owned && { chown 12:34 owned || true; } && "
                   "stat -c '%u %g %a' owned >before");
    assert_true(write_through(scratch_path("owned"), "new\n", false));
    expect_output("stat -c '%u %g %a' owned | cmp - before && cat owned", "new\n");
}

static void only_one_writer_makes_a_new_file(void **state)
{
    (void)state;
    assert_true(write_through(scratch_path("single"), "one\n", true));
    assert_false(write_through(scratch_path("single"), "two\n", true));
    expect_output("cat single*", "one\n");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_open_descriptor_is_written_to_and_not_replaced),
        cmocka_unit_test(links_are_followed_even_to_nothing),
        cmocka_unit_test(the_longest_name_will_do),
        cmocka_unit_test(the_owner_and_the_mode_are_kept),
        cmocka_unit_test(only_one_writer_makes_a_new_file),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
