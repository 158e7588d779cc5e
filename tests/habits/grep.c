/* grep's flags, against GNU grep itself where it has an answer. */
#include "common/command.h"

#include <stdlib.h>

static int set_up(void **state)
{
    (void)state;
    static const char text[] = "foo\nFoo bar\nfoobar foo_ foo\n\nbarfoo\ncafé au lait\ncafés\ncaf\n"
                               "écafé CAFÉ\nécaf caf—é\na.b aXb\n(foo)-\n- -x --\nмир мирный\n"
                               "примирение\nfoo٣ 3foo\nab abc abcé\nabé ab-cé\nlast foo";
    write_scratch("text", text, sizeof text - 1);
    unsetenv("NO_COLOR");
    setenv("TERM", "xterm", 1);
    expect_success(
        "mkdir -p tree/a/b tree/empty && echo foo >tree/a/b/one && echo bar >tree/a/two && "
        "echo foo foo >tree/.hidden && ln -s ../text tree/link && ln -s .. tree/a/up && "
        "mkfifo tree/pipe");
    return 0;
}

static void need_gnu_grep(void)
{
    struct run_result probe = run_shell("echo é | LC_ALL=C.UTF-8 grep -x . && grep -V | grep GNU");
    int status = probe.status;
    run_result_free(&probe);
    if (status != 0) {
        print_message("skipped: there is no GNU grep with the locale C.UTF-8\n");
        skip();
    }
}

/* `filter` makes grep's output of fusm's. The statuses must agree too. */
static void compare(const char *grep_flags, const char *arguments, const char *filter)
{
    struct run_result theirs = run_shell("LC_ALL=C.UTF-8 grep %s %s", grep_flags, arguments);
    struct run_result ours = run_shell(
        "fusm scan --lines %s >rows; status=$?; <rows %s; exit $status", arguments, filter);
    if (ours.out.size != theirs.out.size || ours.status != theirs.status)
        print_message("with %s\n", arguments);
    assert_same_rows(&ours.out, &theirs.out);
    assert_int_equal(ours.status, theirs.status);
    assert_int_equal(ours.err.size > 0, theirs.err.size > 0);
    run_result_free(&theirs);
    run_result_free(&ours);
}

static void lines_are_chosen_as_grep_chooses_them(void **state)
{
    (void)state;
    need_gnu_grep();
    static const char *const cases[] = {
        "-i -e foo",      "-iw -e foo", "-w -e café",      "-w -e caf",        "-wi -e café",
        "-w -e мир",      "-we -x",     "-w -e 'ab|ab-c'", "-x -e 'foo|caf'",  "-xw -e caf",
        "-xi -e 'foo.*'", "-x -e ''",   "-v -e foo",       "-v -e foo -e caf", "-vw -e caf -e ab",
        "-vx -e ''",      "-v -e ''",   "-w -e absent"};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        struct text arguments = {0};
        text_printf(&arguments, "%s text", cases[i]);
        compare("-nE", arguments.bytes, "sed 's/\\t[^\\t]*\\t/:/'");
        text_free(&arguments);
    }
    /* grep also finds an empty word between the bytes of a dash. */
    expect_success("grep -v — text >dashless");
    compare("-n", "-w -e '' dashless", "sed 's/\\t[^\\t]*\\t/:/'");
    compare("-n", "-F -e a.b text", "sed 's/\\t[^\\t]*\\t/:/'");
    compare("-n", "-Fiw -e '(FOO)' text", "sed 's/\\t[^\\t]*\\t/:/'");
    expect_rows("printf '%s\\n' 'a\\E.\\p' ' b #' >list && fusm scan -Fxf list list", 0,
                "1\tp1\ta\\E.\\p\n2\tp2\t b #\n");
}

static void matches_counts_and_names_are_greps(void **state)
{
    (void)state;
    need_gnu_grep();
    compare("-nE", "-oi -e 'fo+' text", "sed 's/\\t[^\\t]*\\t/:/'");
    compare("-nE", "-ow -e 'caf|café|ab(-c)?|foo' text", "sed 's/\\t[^\\t]*\\t/:/'");
    compare("-E", "-c -e foo text", "cut -f 2");
    compare("-E", "-cw -e caf text", "cut -f 2");
    compare("-E", "-cv -e foo -e caf text", "cut -f 2");
    compare("-E", "-l -e foo text tree/a/two tree/a/b/one", "cat");
    compare("-E", "-lv -e foo tree/a/two tree/a/b/one", "cat");
    compare("-E", "-lc -e foo - <text", "cat");
    compare("-E", "-q -e foo text", "cat");
    compare("-E", "-qw -e écafés text", "cat");
    compare("-E", "-q -e foo missing text", "cat");
    compare("-E", "-l -e foo missing text", "cat");
}

static void large_sets_and_inputs_give_the_same_lines(void **state)
{
    (void)state;
    need_gnu_grep();
    expect_success(
        "awk '{ line[NR] = $0 } END { for (i = 0; i < 100000; i++) print line[i * 7 % NR + 1] }' "
        "text >large && { seq 100; echo caf; echo foo; } >words");
    compare("-n", "-Fvwf words large", "sed 's/\\t[^\\t]*\\t/:/'");
    compare("-n", "-w -e café large", "sed 's/\\t[^\\t]*\\t/:/'");
}

/* Only the vector kernels search for a factor. */
static void small_input_gets_plain_code_with_the_same_states(void **state)
{
    (void)state;
    expect_rows(
        "go() { fusm scan -e needle --state both --dump plan $1 2>plan; grep -c factor plan; }\n"
        "printf 'needle nee' >small; { printf dle; head -c 1100000 /dev/zero; printf need; } >big\n"
        "go small; go big >rows; head -n 1 rows; printf le >small; go small; true",
        0, "6\tp1\n0\n13\tp1\n1100019\tp1\n0\n");
#if defined(__x86_64__) || defined(__aarch64__)
    expect_rows("tail -n 1 rows", 0, "1\n");
#endif
}

static void rows_keep_their_form(void **state)
{
    (void)state;
    expect_rows("printf 'a\\r\\nb\\r\\n\\r\\nc' | fusm scan -ve a --chunk 1", 0,
                "2\t-\tb\n3\t-\t\n4\t-\tc\n");
    expect_rows("echo b | fusm scan -v -e a --json", 0,
                "{\"line\":1,\"name\":\"-\",\"text\":\"b\"}\n");
    expect_rows("fusm scan -l -e foo text --json", 0, "{\"file\":\"text\"}\n");
    expect_rows("printf 'ab' | fusm scan --files-with-matches -e 'b$'", 0, "(standard input)\n");
    expect_rows("yes | fusm scan -q -e y && yes | fusm scan -lxe y", 0, "(standard input)\n");
    expect_rows("echo 'event e = /foo/; pattern p = e e;' >e.fusm && "
                "fusm scan -l e.fusm text tree/a/b/one",
                0, "text\n");
}

static void letters_mean_lines_and_long_forms_bytes(void **state)
{
    (void)state;
    expect_rows("printf 'aA\\nb\\n' >two; fusm scan -ic -e a two; fusm scan -i --count -e a two", 0,
                "p1\t1\np1\t2\n");
    expect_rows("fusm scan -l -e ^b two && fusm scan -q -e 'A$' two", 0, "two\n");
    expect_rows("fusm scan --files-with-matches -e ^b two || fusm scan --quiet -e 'A$' two", 1, "");
    expect_rows("echo 'pattern p = /A\\sb/;' >two.fusm; fusm scan -c two.fusm two", 0, "p\t1\n");
}

static void folders_are_read_in_order_without_links_or_pipes(void **state)
{
    (void)state;
    expect_rows("fusm scan -r --lines -e foo tree", 0,
                "tree/.hidden\t1\tp1\tfoo foo\ntree/a/b/one\t1\tp1\tfoo\n");
    expect_rows("cd tree && fusm scan -rl -e foo", 0, ".hidden\na/b/one\n");
    expect_rows("fusm scan -rl -e foo tree/link tree/a/", 0, "tree/link\ntree/a/b/one\n");
    expect_rows("fusm scan -r -e foo tree/a/b", 0, "tree/a/b/one\t3\tp1\n");
    expect_rows("echo foo | fusm scan -r -e foo tree/empty", 1, "");
}

#define RED(text) "\033[01;31m" text "\033[m"
#define ROW(line, name) "\033[32m" line "\033[m\t\033[36m" name "\033[m\t"
#define PLAIN "1\tp1\ta foo\r\n"
#define TYPED(settings, flags)                                                                     \
    settings " script -qec 'echo a foo | fusm scan --lines -e foo " flags "' /dev/null"

static void colour_marks_the_matches(void **state)
{
    (void)state;
    expect_rows("echo 'caf écaf caf' | fusm scan -w -e caf --color=always", 0,
                ROW("1", "p1") RED("caf") " écaf " RED("caf") "\n");
    expect_rows("echo baab | fusm scan -oe 'a+' --color always", 0, ROW("1", "p1") RED("aa") "\n");
    expect_rows("echo b | fusm scan --lines -e 'a*' --color=always", 0, ROW("1", "p1") "b\n");
    expect_rows("fusm scan -le foo text --color=always", 0, "\033[35mtext\033[m\n");
    expect_rows("echo a | fusm scan -e a --color=always --json", 0,
                "{\"end\":1,\"name\":\"p1\"}\n");
    expect_rows("fusm scan -e bar --color tree/a/two", 0, "3\tp1\n");
    need_programs("script");
    expect_rows(TYPED("", ""), 0, ROW("1", "p1") "a " RED("foo") "\r\n");
    expect_rows(TYPED("NO_COLOR=1", "--color=always"), 0, ROW("1", "p1") "a " RED("foo") "\r\n");
    expect_rows(TYPED("NO_COLOR=1", ""), 0, PLAIN);
    expect_rows(TYPED("TERM=dumb", ""), 0, PLAIN);
    expect_rows(TYPED("", "--color=never"), 0, PLAIN);
    expect_rows(TYPED("", "--output saved") "; cat saved", 0, "1\tp1\ta foo\n");
}

static void they_go_on_where_a_run_stopped(void **state)
{
    (void)state;
    expect_rows("go() { fusm scan -viw -e caf log --state log.state --resume --output out; }\n"
                "printf 'CAF\\ncafé\\n' >log; go; printf 'x\\ncaf\\n' >>log; go; cat out",
                0, "2\t-\tcafé\n3\t-\tx\n");
    expect_rows(": >live; (sleep 0.1; echo ready >>live) & fusm scan -qxe ready --follow live", 0,
                "");
}

static void what_does_not_go_together_is_refused(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"fusm scan -i foo text", "-i is for the patterns of -e REGEX"},
        {"fusm scan -vo -e a text", "-v prints lines that have no match"},
        {"fusm scan -w --captures -e a text", "-w does not go with --captures"},
        {"fusm scan -l -e a text --state s", "does not go with --state"},
        {"fusm scan -q -e a text --output o", "does not go with --output"},
        {"fusm scan -r -e a tree --follow", "-r does not go with --follow"},
        {"fusm scan -r -e a tree --output tree/a/two", "which this run reads"},
        {"fusm scan -e a --color=blue", "--color takes auto, always or never"},
        {"echo 'event e = /a/; pattern p = e;' >v.fusm; fusm scan -v v.fusm", "-v does not apply"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        expect_message(cases[i][0], 2, "", cases[i][1]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(lines_are_chosen_as_grep_chooses_them),
        cmocka_unit_test(matches_counts_and_names_are_greps),
        cmocka_unit_test(large_sets_and_inputs_give_the_same_lines),
        cmocka_unit_test(small_input_gets_plain_code_with_the_same_states),
        cmocka_unit_test(rows_keep_their_form),
        cmocka_unit_test(letters_mean_lines_and_long_forms_bytes),
        cmocka_unit_test(folders_are_read_in_order_without_links_or_pipes),
        cmocka_unit_test(colour_marks_the_matches),
        cmocka_unit_test(they_go_on_where_a_run_stopped),
        cmocka_unit_test(what_does_not_go_together_is_refused),
    };
    return cmocka_run_group_tests(tests, set_up, NULL);
}
