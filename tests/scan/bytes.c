/* fusm scan over bytes: rows, their order, files, pipes and failures. */
#include "common/reference.h"
#include "scan/feeder.h"
#include "scan/harness.h"

#include <fcntl.h>
#include <unistd.h>

/* Steps every machine over the bytes, and lists the rows position by position. */
static struct text naive_rows(const struct spec *spec, const struct text *input)
{
    size_t count = spec->primaries.count;
    bool *reports = NEW(bool, (input->size + 1) * count);
    for (size_t i = 0; i < count; i++) {
        const struct dfsm *machine = &spec->primaries.items[i].machine;
        end_vec ends = {0};
        if (machine->final[reference_feed(machine, 0, 0, input->bytes, input->size, &ends)])
            vec_push(&ends, input->size);
        vec_each (end, &ends)
            reports[*end * count + i] = true;
        vec_free(&ends);
    }
    struct text rows = {0};
    for (size_t i = 0; i < (input->size + 1) * count; i++)
        if (reports[i])
            text_printf(&rows, "%zu\t%s\n", i / count, spec->primaries.items[i % count].name);
    free(reports);
    return rows;
}

static void rows_are_ordered_at_any_chunk_size(void **state)
{
    (void)state;
    struct compiled compiled;
    compile_spec(&compiled,
                 write_text("order.fusm", "pattern word = /\\w\\b/; pattern any = /(?s)./;\n"
                                          "pattern last = /b$/m; pattern ab = /ab/;\n"
                                          "pattern far = /a[^\\n]{5}b/; pattern end = /(?s).$/;\n"),
                 (struct spec_options){0});
    struct random random = {1};
    /* The last is dense enough that the reports of one read do not fit at once. */
    static const size_t sizes[] = {0, 1, 50, 5000, 200000};
    static const uint64_t chunks[] = {0, 1, 2, 7, 4096, UINT64_C(1) << 40};
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        struct text input = {0};
        append_random(&input, &random, "aabb \n", sizes[i]);
        struct text expected = naive_rows(&compiled.compilation.spec, &input);
        for (size_t k = 0; k < COUNT_OF(chunks); k++) {
            struct text rows = {0};
            assert_int_equal(scan_bytes(&compiled, (struct scan_options){.chunk = chunks[k]},
                                        input.bytes, input.size, &rows),
                             sizes[i] > 0 ? SCAN_MATCHED : SCAN_NOT_MATCHED);
            assert_same_rows(&rows, &expected);
            text_free(&rows);
        }
        text_free(&expected);
        text_free(&input);
    }
    compiled_free(&compiled);
}

static void dense_reports_take_bounded_memory_and_faults_are_repaired(void **state)
{
    (void)state;
    struct compiled compiled;
    compile_spec(&compiled,
                 write_text("dense.fusm", "pattern a = /a/; pattern b = /aa/; pattern c = /aaa/;"),
                 (struct spec_options){0});
    struct diag diag = {0};
    struct guard guard = {.matcher = compiled.matcher, .diag = &diag};
    struct stream stream;
    struct rows rows;
    struct feeder feeder;
    int sink = open("/dev/null", O_WRONLY);
    stream_init(&stream, &guard, NULL, 1);
    rows_init(&rows, compiled.matcher, (struct rows_format){0}, sink);
    feeder_init_bytes(&feeder, &stream, &rows, SIZE_MAX / 2);
    size_t size = 1 << 20;
    char *bytes = memset(NEW(char, size), 'a', size);
    assert_true(feeder_take(&feeder, &(struct block){.bytes = bytes, .size = size}));
    assert_in_range(feeder.order.reports.capacity, 1, 300000);

    stream.states[2] = 0;
    assert_true(feeder_take(&feeder, &(struct block){.bytes = bytes, .size = 10}));
    assert_true(feeder_finish(&feeder));
    assert_int_equal(diag.warnings, 1);
    assert_int_equal(rows.counts[2], size + 10 - 2);

    memset(stream.states, 0xff, fusm_machines(compiled.matcher) * sizeof *stream.states);
    assert_false(feeder_take(&feeder, &(struct block){.bytes = bytes, .size = 10}));
    assert_true(guard.defeated);
    feeder_free(&feeder);
    rows_free(&rows);
    stream_free(&stream);
    close(sink);
    free(bytes);
    compiled_free(&compiled);
}

static void files_counts_and_json(void **state)
{
    (void)state;
    write_text("one", "xab");
    write_text("two", "cab");
    expect_rows("fusm scan -e abc -e 'b$' one - two < one", 0,
                "one\t3\tp2\n(standard input)\t3\tp2\ntwo\t3\tp2\n");
    expect_rows("fusm scan -e zz --count one", 1, "p1\t0\n");
    expect_rows("fusm scan -e x -e 'b\\b' --count --json one two", 0,
                "{\"file\":\"one\",\"name\":\"p1\",\"count\":1}\n"
                "{\"file\":\"one\",\"name\":\"p2\",\"count\":1}\n"
                "{\"file\":\"two\",\"name\":\"p1\",\"count\":0}\n"
                "{\"file\":\"two\",\"name\":\"p2\",\"count\":1}\n");
    write_text("a\t\"\n", "x");
    expect_rows("fusm scan -e x a?\\\"? two", 0, "a\\t\"\\n\t1\tp1\n");
    expect_rows("fusm scan -e x --json a?\\\"? two", 0,
                "{\"file\":\"a\\t\\\"\\n\",\"end\":1,\"name\":\"p1\"}\n");
}

static void no_byte_is_altered(void **state)
{
    (void)state;
    expect_rows(
        "printf '\\377\\376a\\0\\r\\0\\n\\0' | fusm scan -e '\\xff\\xfe' -e 'a\\x00\\r' -e a$", 0,
        "2\tp1\n5\tp2\n");
}

static void bad_input_and_usage_end_with_status_2(void **state)
{
    (void)state;
    write_text("one", "xab");
    expect_message("fusm scan -e a missing one", 2, "one\t2\tp1\n",
                   "cannot read missing: No such file");
    expect_message("fusm scan -e a .", 2, "", "cannot read .: Is a directory");
    expect_message("fusm scan -e a one >> one", 2, "", "the rows are written to it");
    expect_message("fusm scan -e a --chunk 0", 2, "", "--chunk");
    expect_message("fusm scan -e a --only-matching", 2, "", "needs --lines");
    expect_message("fusm scan -e a --finish", 2, "", "needs --state");
}

static void a_failed_write_is_no_success(void **state)
{
    (void)state;
    expect_message("echo a | fusm scan -e a > /dev/full", 2, "", "No space left");
    expect_message("echo a | fusm scan -e a --count > /dev/full", 2, "", "No space left");
    /* The input never ends, so this returns only if the scan stops by itself. */
    expect_rows("{ fusm scan -e '\\x00' /dev/zero; echo $? > status; } | head -n 1; cat status", 0,
                "1\tp1\n2\n");
}

/* The writer waits for each row before it goes on, so a row that is held back ends in a time-out.
 */
static void rows_on_a_live_pipe_come_at_once(void **state)
{
    (void)state;
    expect_rows("mkfifo in out; timeout 60 fusm scan -e 'foo\\b' -e 'oo|r' < in > out &\n"
                "exec 3> in 4< out; row() { read -r line <&4 && echo \"$line\"; }\n"
                "printf bar >&3; row; printf ' foo' >&3; printf '\\n' >&3; row; row\n"
                "exec 3>&-; wait $!",
                0, "3\tp2\n7\tp1\n7\tp2\n");
    expect_rows("timeout 60 fusm scan --lines -e a < in > out &\n"
                "exec 3> in 4< out; echo a >&3; head -n 1 <&4; exec 3>&-; wait $!",
                0, "1\tp1\ta\n");
}

static void progress_shows_on_a_terminal_only(void **state)
{
    (void)state;
    int terminal = posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK);
    if (terminal < 0 || grantpt(terminal) != 0 || unlockpt(terminal) != 0)
        skip();
    struct text command = {0};
    text_printf(&command,
                "mkfifo slow shown; fusm scan -e a < slow > shown 2> %s &\n"
                "exec 3> slow 4< shown; echo a >&3; head -n 1 <&4; sleep 0.6\n"
                "head -c 1500000 /dev/zero >&3; exec 3>&-; wait $!",
                ptsname(terminal));
    int keep_open = open(ptsname(terminal), O_RDWR | O_NOCTTY);
    expect_rows(command.bytes, 0, "1\tp1\n");
    char seen[4096] = {0};
    assert_true(read(terminal, seen, sizeof seen - 1) > 0);
    assert_non_null(strstr(seen, "scanning: 1 MiB"));
    close(keep_open);
    close(terminal);
    text_free(&command);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(rows_are_ordered_at_any_chunk_size),
        cmocka_unit_test(dense_reports_take_bounded_memory_and_faults_are_repaired),
        cmocka_unit_test(files_counts_and_json),
        cmocka_unit_test(no_byte_is_altered),
        cmocka_unit_test(bad_input_and_usage_end_with_status_2),
        cmocka_unit_test(a_failed_write_is_no_success),
        cmocka_unit_test(rows_on_a_live_pipe_come_at_once),
        cmocka_unit_test(progress_shows_on_a_terminal_only),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
