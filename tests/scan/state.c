/* fusm scan --state: two runs give what one does, and the file is whole whatever happens. */
#include "scan/harness.h"
#include "scan/state_format.h"
#include "support/hash.h"

#include <unistd.h>

static int copy_fixtures(void **state)
{
    (void)state;
    struct run_result result =
        run_shell("rm -f state*; cp '%s'/* .", source_path("tests/scan/fixtures"));
    run_result_free(&result);
    return result.status;
}

static void drop_first_column(struct text *rows)
{
    size_t kept = 0;
    bool keep = false;
    for (size_t i = 0; i < rows->size; i++) {
        char byte = rows->bytes[i];
        if (keep)
            rows->bytes[kept++] = byte;
        keep = byte != '\n' && (keep || byte == '\t');
    }
    rows->size = kept;
}

/* Cuts the input at every `step`-th byte or, with `by_line`, at the line's end after it. */
static void compare_two_runs_with_one(const char *spec, const struct text *input, size_t step,
                                      bool by_line)
{
    struct compiled compiled;
    struct text whole = {0};
    compile_spec(&compiled, spec, (struct spec_options){0});
    bool events = fusm_events(compiled.matcher) > 0;
    assert_int_equal(
        scan_bytes(&compiled, (struct scan_options){0}, input->bytes, input->size, &whole),
        SCAN_MATCHED);
    if (events)
        drop_first_column(&whole);
    for (size_t at = 0; at <= input->size; at += step) {
        size_t cut = by_line ? MIN(at + strcspn(input->bytes + at, "\n") + 1, input->size) : at;
        struct scan_options options = {.service.state_path = scratch_path("state")};
        struct text rows = {0};
        assert_true(scan_bytes(&compiled, options, input->bytes, cut, &rows) < SCAN_FAILED);
        options.service.finish = true;
        assert_true(scan_bytes(&compiled, options, input->bytes + cut, input->size - cut, &rows) <
                    SCAN_FAILED);
        if (events)
            drop_first_column(&rows);
        assert_same_rows(&rows, &whole);
        text_free(&rows);
    }
    assert_int_equal(unlink(scratch_path("state")), 0);
    text_free(&whole);
    compiled_free(&compiled);
}

static void any_cut_gives_the_rows_of_one_run(void **state)
{
    (void)state;
    struct text bytes = {0}, log = {0};
    text_puts(&bytes, "a needle, needles, the");
    compare_two_runs_with_one(scratch_path("bytes.fusm"), &bytes, 1, false);
    text_puts(&log, "fail u1 .\r\nu1 fail\nnoise u2\nfail u2\n\nok u1 x\nfail u3");
    compare_two_runs_with_one(scratch_path("events.fusm"), &log, 1, false);
    text_free(&bytes);
    text_free(&log);
}

static void real_logs_in_two_runs(void **state)
{
    (void)state;
    const char *logs[] = {shared_path("logs/OpenSSH_2k.log"), shared_path("logs/HDFS_2k.log")};
    const char *specs[] = {"examples/events/ssh.fusm", "examples/events/hdfs.fusm"};
    for (size_t i = 0; i < COUNT_OF(logs); i++) {
        struct text log = read_file(logs[i]);
        compare_two_runs_with_one(source_path(specs[i]), &log, log.size / 5, true);
        text_free(&log);
    }
}

static void a_last_line_without_newline_counts_once(void **state)
{
    (void)state;
    write_text("one", "fail u1");
    write_text("two", "ok u1");
    write_text("none", "");
    write_text("more", " again\nfail u1\n");
    struct run_result result =
        run_shell("fusm scan events.fusm --state state one one none two; echo\n"
                  "fusm scan events.fusm --state state more one two");
    assert_string_equal(result.out.bytes, "two\t1\tguessed\tu1\n\ntwo\t1\tguessed\tu1\n");
    assert_non_null(strstr(result.err.bytes, "before more ended without a newline"));
    run_result_free(&result);
}

/* The file is short, and ends between the two bytes of its second LF. */
static void utf16_that_is_cut_leaves_only_its_last_line_open(void **state)
{
    (void)state;
    static const char log[] = "\xff\xfe"
                              "f\0a\0i\0l\0 \0u\0001\0\n\0f\0a\0i\0l\0 \0u\0001\0\n";
    write_scratch("cut", log, sizeof log - 1);
    expect_message("fusm scan events.fusm --state cut.state cut", 1, "", "not well-formed");
    expect_message("echo ok u1 | fusm scan events.fusm --state cut.state", 0, "1\tguessed\tu1\n",
                   "is read as a new line");
}

static void fixtures_load_whatever_the_backups(void **state)
{
    (void)state;
    expect_rows("printf dle | fusm scan bytes.fusm --faults 1 --finish --state bytes-v1.state", 0,
                "18\tneedle\n18\tword\n");
    expect_message("printf 'il u2\\nok u1\\nok u2\\nok u3\\n' |\n"
                   "  fusm scan events.fusm --faults 3 --finish --state events-v1.state",
                   0, "2\tguessed\tu1\n3\tguessed\tu2\n4\tpending\tu4\n", "the rest of that line");
}

static bool loads(const struct compiled *compiled, const void *bytes, size_t size)
{
    struct diag diag = {0};
    struct guard guard = {.matcher = compiled->matcher, .diag = &diag};
    struct stream stream;
    void *exact = alloc_copy(bytes, size, 1);
    stream_init(&stream, &guard, NULL, 100);
    bool loaded = state_read(&stream, exact, size, "state");
    assert_int_equal(diag.errors, !loaded);
    stream_free(&stream);
    free(exact);
    return loaded;
}

static bool loads_with_checksum(const struct compiled *compiled, const void *bytes, size_t size)
{
    struct text file = {0};
    text_append(&file, bytes, size);
    text_put_integer(&file, hash_bytes(bytes, size), STATE_CHECKSUM_SIZE, false);
    bool loaded = loads(compiled, file.bytes, file.size);
    text_free(&file);
    return loaded;
}

static void every_damage_is_refused(void **state)
{
    (void)state;
    struct compiled compiled;
    compile_spec(&compiled, scratch_path("events.fusm"), (struct spec_options){0});
    struct text file = read_file(scratch_path("events-v1.state"));
    size_t body = file.size - STATE_CHECKSUM_SIZE, accepted = 0;
    assert_true(loads_with_checksum(&compiled, file.bytes, body));
    for (size_t i = 0; i < file.size; i++) {
        assert_false(loads(&compiled, file.bytes, i));
        assert_int_equal(loads_with_checksum(&compiled, file.bytes, i), i == body);
        file.bytes[i] ^= 0x40;
        assert_false(loads(&compiled, file.bytes, file.size));
        accepted += i < body && loads_with_checksum(&compiled, file.bytes, body);
        file.bytes[i] ^= 0x40;
    }
    /* Behind a right checksum only text may change: that of three keys and of the open line. */
    assert_int_equal(accepted, strlen("u1u2u4fa"));
    text_free(&file);
    compiled_free(&compiled);
}

static void a_failed_run_leaves_the_file_alone(void **state)
{
    (void)state;
    static const char *const failures[][2] = {
        {"echo dle | fusm scan bytes.fusm --state state > /dev/full", "No space left"},
        {"fusm scan bytes.fusm --state state --count missing bytes.fusm", "cannot read missing"},
        {"fusm scan events.fusm --state state", "belongs to other patterns"},
        {"fusm scan bytes.fusm --state state --lines", "nothing to carry"},
        {"fusm scan bytes.fusm --state bytes.fusm", "not a state file"},
        {"echo needle | fusm scan bytes.fusm --state no/state", "cannot write no/state"},
        {"{ (ulimit -f 0; fusm scan bytes.fusm --state state 2>&1); echo $? > status; } | cat >&2\n"
         "exit $(cat status)",
         "File too large"},
    };
    expect_rows("cp bytes-v1.state state", 0, "");
    for (size_t i = 0; i < COUNT_OF(failures); i++) {
        expect_message(failures[i][0], 2, "", failures[i][1]);
        expect_rows("cmp state bytes-v1.state; ls state*", 0, "state\n");
    }
}

/* Starts a scan of a live pipe, and waits until it has taken a few lines. */
#define LIVE_SCAN                                                                                  \
    "rm -f in out; mkfifo in out; fusm scan events.fusm --state state < in > out 2> said &\n"      \
    "exec 3> in 4< out; printf 'fail u%s\\n' 7 7 8 8 >&3; echo ok u8 >&3; head -n 1 <&4\n"

static void signals_and_other_runs(void **state)
{
    (void)state;
    expect_rows(LIVE_SCAN "kill -TERM $!; wait $! 2> /dev/null; echo $?; cp state before\n"
                          "echo ok u7 | fusm scan events.fusm --state before",
                0, "5\tguessed\tu8\n143\n1\tguessed\tu7\n");
    expect_rows("cp state before\n" LIVE_SCAN
                "kill -KILL $!; wait $! 2> /dev/null; cmp state before",
                0, "5\tguessed\tu8\n");
    expect_message(LIVE_SCAN "fusm scan events.fusm --state state; exec 3>&-; wait $!\n"
                             "echo $?; cat said >&2",
                   0, "5\tguessed\tu8\n2\n", "another run has written");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(any_cut_gives_the_rows_of_one_run, copy_fixtures),
        cmocka_unit_test_setup(real_logs_in_two_runs, copy_fixtures),
        cmocka_unit_test_setup(a_last_line_without_newline_counts_once, copy_fixtures),
        cmocka_unit_test_setup(utf16_that_is_cut_leaves_only_its_last_line_open, copy_fixtures),
        cmocka_unit_test_setup(fixtures_load_whatever_the_backups, copy_fixtures),
        cmocka_unit_test_setup(every_damage_is_refused, copy_fixtures),
        cmocka_unit_test_setup(a_failed_run_leaves_the_file_alone, copy_fixtures),
        cmocka_unit_test_setup(signals_and_other_runs, copy_fixtures),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
