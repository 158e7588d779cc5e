/* --resume, --follow and --output, one case at a time. */
#include "cluster/simulation.h"
#include "cluster/transport/nats_link.h"
#include "scan/bookmark.h"
#include "service/storm.h"

#include <fcntl.h>
#include <glob.h>
#include <signal.h>
#include <sys/file.h>
#include <unistd.h>

/* Defines `go`, which resumes app.log. */
#define GO "go() { fusm scan twice.fusm app.log --state state --resume \"$@\"; }\n"

static int start_afresh(void **state)
{
    static const char spec[] = "key /u\\d+/; event fail = /fail/; pattern twice = fail fail;\n";
    (void)state;
    expect_success("rm -rf app* state* rows* said one two");
    write_scratch("twice.fusm", spec, sizeof spec - 1);
    return 0;
}

static void each_line_counts_once_however_often_it_runs(void **state)
{
    (void)state;
    expect_rows(GO "echo fail u1 >app.log; go; go; go", 1, "");
    expect_message(GO "printf 'fail u1' >>app.log; go", 1, "", "has no newline yet");
    expect_rows(GO "printf '2\\nfail u1\\n' >>app.log; go", 0, "3\ttwice\tu1\n");
    expect_rows(GO "printf 'fail u12' >>app.log; go --finish; go", 1, "4\ttwice\tu12\n");
}

static void rotation_while_no_run_lives(void **state)
{
    (void)state;
    expect_rows(GO "echo fail u0 >app.log.1; echo fail u0 >app.log; go\n"
                   "printf 'fail u1' >>app.log; mv app.log.1 app.log.3; mv app.log app.log.2\n"
                   "echo fail u1 >app.log.1; echo fail u1 >app-2.log; echo fail u0 >app.log; go",
                0, "3\ttwice\tu1\n4\ttwice\tu0\n");
    expect_rows(GO "printf 'fail u2\\nfail u' >>app.log; cp app.log app.log-20240131\n"
                   "printf '2\\n%100s\\n' >app.log; go",
                0, "6\ttwice\tu2\n");
}

/* As after `program >app.log`: it writes on at its old offset, and leaves NULs before that. */
static void a_writer_that_does_not_append_leaves_no_nuls_in_a_line(void **state)
{
    (void)state;
    expect_message("go() { fusm scan --lines -e '^a.$' app.log --state state --resume; }\n"
                   "exec 3>app.log; printf '%2000s\\na1\\n' >&3; go\n"
                   "printf 'a2\\na' >&3; cp app.log app.log.1; : >app.log; echo 3 >&3; go\n"
                   ": >app.log; echo a4 >&3; rm app.log.1; go",
                   0, "2\tp1\ta1\n3\tp1\ta2\n4\tp1\ta3\n5\tp1\ta4\n", "was truncated");
}

/* The run has read a line that came between the copying and the truncating. */
static void of_copies_that_begin_alike_the_last_is_taken(void **state)
{
    (void)state;
    expect_rows(GO "banner() { printf '%2000s\\n' >app.log; }\n"
                   "for age in 3 5 2 6 4; do banner; echo fail u0 $age >>app.log\n"
                   "  mv app.log app.log.$age\n"
                   "  touch -d \"$age min ago\" app.log.$age; done\n"
                   "banner; echo fail u1 >>app.log; cp app.log app.log.1; seq 9 >>app.log; go\n"
                   "banner; echo fail u1 again >>app.log; go",
                0, "13\ttwice\tu1\n");
}

static void a_new_file_with_the_old_bytes_is_new(void **state)
{
    (void)state;
    expect_rows(GO "echo fail u1 >app.log; go; mv app.log app.old; echo fail u1 >app.log; go", 0,
                "2\ttwice\tu1\n");
}

/* Writing a file anew keeps its inode, as a new file may get that of a deleted one. */
static void input_that_is_gone_is_told(void **state)
{
    (void)state;
    expect_message(GO "echo fail u1 >app.log; go; printf 'ok u1 ..\\nfail u1\\n' >app.log; go", 0,
                   "3\ttwice\tu1\n", "any that were written after byte 8");
    expect_message(GO "mv app.log app.log.2; echo fail u7 | gzip >app.log.1.gz\n"
                      "touch -d '1 min' app.log.1.gz; echo fail u1 >app.log; go",
                   0, "4\ttwice\tu1\n", "app.log.1.gz is lost");
}

/* `age` dates the log's last write, which a compressor keeps. */
static void compressed_generations_are_read_in_their_turn(void **state)
{
    (void)state;
    expect_rows(GO "age() { touch -d \"$1 min ago\" app.log; }\n"
                   "rotate() { age $1; mv app.log app.log.$1; $2 app.log.$1; }\n"
                   "echo fail u1 >app.log; rotate 9 gzip; echo fail u1 >app.log; age 8; go\n"
                   "printf 'fail u1\\nfail u2' >>app.log; rotate 7 gzip\n"
                   ": >app.log; rotate 6 gzip; echo fail u2 >app.log; rotate 5 gzip\n"
                   "echo fail u3 >app.log; rotate 4 :; echo fail u3 >app.log; rotate 3 gzip\n"
                   "go; go; echo fail u3 >app.log; go",
                0, "2\ttwice\tu1\n4\ttwice\tu2\n6\ttwice\tu3\n7\ttwice\tu3\n");
    expect_rows(GO "printf 'fail u' >>app.log; gzip <app.log >app.log.2.gz; echo 3 >app.log; go", 0,
                "8\ttwice\tu3\n");
    expect_message(GO "rm app.log.* state; touch -d '2 min ago' app.log; go; mv app.log app.log.2\n"
                      "seq 999 | gzip >one; head -c 500 one >app.log.1.gz\n"
                      "touch -d '1 min ago' app.log.1.gz; echo >app.log; go",
                   1, "", "app.log.1.gz is lost (500 bytes");
}

static void a_file_that_is_being_compressed_is_no_loss(void **state)
{
    (void)state;
    expect_rows(GO "echo old >app.log.2; touch -d '2 min ago' app.log.2\n"
                   "echo fail u1 >app.log; touch -d '1 min ago' app.log; go; mv app.log app.log.1\n"
                   "gzip <app.log.2 | head -c 12 >app.log.2.gz; echo fail u1 >app.log; go",
                0, "2\ttwice\tu1\n");
}

static void utf16_is_resumed_between_any_two_bytes(void **state)
{
    (void)state;
    expect_output(
        GO
        "printf '\\377\\376' >one; printf 'fail u1\\r\\nfail u1\\r\\n' | iconv -t UTF-16LE >>one\n"
        "for size in 1 19 23 38; do head -c $size one >app.log; go; done",
        "2\ttwice\tu1\n");
}

static void several_files_have_a_place_each(void **state)
{
    (void)state;
    expect_rows("go() { fusm scan --lines -e a --state state --resume \"$@\"; }\n"
                "echo a >one; echo b >two; go one two; echo ab >>one; echo ba >>two\n"
                "go --count one; echo aa >>one; go ./two one",
                0, "one\t1\tp1\ta\np1\t1\n./two\t2\tp1\tba\none\t3\tp1\taa\n");
}

static void rows_at_the_end_keep_their_order(void **state)
{
    (void)state;
    expect_message("go() { fusm scan -e 'a\\b' -e a app.log --state state --resume; }\n"
                   "printf a >app.log; go; echo >>app.log; go",
                   0, "1\tp1\n1\tp2\n", "wait for its next byte");
}

static void the_output_gets_each_row_once(void **state)
{
    (void)state;
    expect_rows(GO "echo old >rows; echo fail u1 >app.log; go --output rows; cp state state.1\n"
                   "printf 'fail u1\\nfail u1\\n' >>app.log; go --output rows\n"
                   "cp state.1 state; truncate -s -3 rows; go --output rows; cat rows",
                0, "old\n2\ttwice\tu1\n3\ttwice\tu1\n");
    expect_message(GO
                   "printf other >>rows; echo fail u1 >>app.log; go --output rows; tail -n 2 rows",
                   0, "other\n4\ttwice\tu1\n", "are not the rows that this run makes");
    expect_rows(GO "mv rows rows.1; echo fail u1 >>app.log; go --output rows\n"
                   "echo a | fusm scan -e a --output rows; cat rows",
                0, "5\ttwice\tu1\n1\tp1\n");
    expect_message(GO "echo fail u1 >>app.log; go --output /dev/full", 2, "", "No space left");
    expect_rows(GO "go", 0, "6\ttwice\tu1\n");
}

static void a_followed_file_need_not_exist_and_is_kept_from_other_runs(void **state)
{
    (void)state;
    pid_t pid =
        start_process(-1, "fusm scan twice.fusm app.log --follow --state state >rows 2>said");
    await_text("said", "waiting for app.log");
    expect_success("printf 'fail u1\\nfail u1\\n' >app.log");
    await_text("rows", "2\ttwice\tu1\n");
    expect_message("fusm scan twice.fusm --state state", 2, "", "another run is using state");
    kill(pid, SIGHUP);
    assert_int_equal(await_process(pid), 128 + SIGHUP);
    expect_rows(GO "echo fail u1 >>app.log; go", 0, "3\ttwice\tu1\n");
}

static bool has_temporary_file(void)
{
    glob_t found;
    bool any = glob(name_of("%s.tmp-*", scratch_path("state")).text, 0, NULL, &found) == 0;
    globfree(&found);
    return any;
}

/* Has a run read two lines from a pipe, stops it with a signal, and returns once it has written its
 * states and waits for the state file's lock. The caller closes `lock`. */
static pid_t hold_in_its_save(const char *command, int *lock)
{
    int ends[2];
    expect_success("rm -f state; : >rows; fusm scan twice.fusm --state state || true");
    assert_int_equal(pipe2(ends, O_CLOEXEC), 0);
    pid_t pid = start_process(ends[0], "fusm %s twice.fusm --state state >rows 2>said", command);
    assert_int_equal(write(ends[1], "fail u1\nfail u1\n", 16), 16);
    await_text("rows", "twice");
    *lock = open(scratch_path("state"), O_RDONLY | O_CLOEXEC);
    assert_int_equal(flock(*lock, LOCK_EX), 0);
    kill(pid, SIGTERM);
    for (uint64_t start = job_now_ms(); !has_temporary_file(); pause_ms(2))
        assert_true(job_now_ms() - start < PATIENCE_MS);
    close(ends[0]);
    close(ends[1]);
    return pid;
}

static void more_signals_during_a_save_lose_nothing(void **state)
{
    (void)state;
    for (unsigned i = 0; i < 2; i++) {
        int lock = -1;
        pid_t pid = hold_in_its_save(i == 0 ? "scan" : "run", &lock);
        kill(pid, SIGTERM);
        kill(pid, SIGHUP);
        close(lock);
        assert_int_equal(await_process(pid), 128 + SIGTERM);
        expect_rows("echo fail u1 | fusm scan twice.fusm --state state", 0, "1\ttwice\tu1\n");
    }
}

static void a_save_waits_for_one_that_is_under_way_and_then_fails(void **state)
{
    (void)state;
    int lock = -1;
    const char *other = write_scratch("one", "other\n", 6);
    pid_t pid = hold_in_its_save("scan", &lock);
    assert_int_equal(rename(other, scratch_path("state")), 0);
    close(lock);
    await_process(pid);
    expect_output("cat state*; grep -c 'another run has written' said", "other\n1\n");
}

static void of_two_runs_that_save_at_once_one_fails(void **state)
{
    (void)state;
    expect_output("mkfifo one two; for round in 1 2 3; do\n"
                  "  fusm scan twice.fusm --state state one & first=$!\n"
                  "  fusm scan twice.fusm --state state two & second=$!\n"
                  "  exec 3>one 4>two; exec 3>&- 4>&-\n"
                  "  wait $first; first=$?; wait $second; echo $((first + $?))\n"
                  "done",
                  "3\n3\n3\n");
}

/* The cuts are in mid-line, and the runs take turns. */
static void scan_and_run_go_on_from_each_others_states(void **state)
{
    static const char *const specs[] = {"bytes.fusm", "keyed.fusm", "timed.fusm"};
    (void)state;
    expect_success("head -n 2000 whole.log | head -c -4 | split -b 30001 - app.");
    for (size_t i = 0; i < COUNT_OF(specs); i++) {
        struct run_result result = run_shell(
            "go() { rm -f state; fusm $1 %s --state state app.aa; fusm $2 %s --state state app.ab\n"
            "       fusm $2 %s --state state app.ac --finish; }\n"
            "go scan scan >one; go scan run | diff one - && test -s one",
            specs[i], specs[i], specs[i]);
        assert_string_equal(result.out.bytes, "");
        assert_int_equal(result.status, 0);
        run_result_free(&result);
    }
}

static void what_could_lose_input_is_refused(void **state)
{
    static const char *const cases[][2] = {
        {"--resume app.log", "--resume needs --state"},
        {"--follow --state state", "standard input is not one"},
        {"--follow --count app.log", "under --follow there is none"},
        {"--follow app.log one", "--follow takes one file"},
        {"--resume --state state app.log.1 app.log", "is an older generation"},
        {"--resume --state state one", "cannot read one"},
        {"app.log --output ./app.log", "which this run reads"},
        {"app.log --state state --output state", "which this run reads"},
        {"--follow app.log >>app.log", "the rows are written to it"},
    };
    (void)state;
    write_scratch("app.log", "", 0);
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        expect_words(name_of("fusm scan -e a %s", cases[i][0]).text, 2, cases[i][1]);
}

/* It was saved after "fail u1\nfail u", in another folder. */
static void a_bookmark_of_version_1_loads_and_any_damage_is_refused(void **state)
{
    (void)state;
    struct text file = read_file(source_path("tests/service/fixtures/bookmark-v1.state"));
    write_scratch("state", file.bytes, file.size);
    expect_rows(GO "printf 'fail u1\\nfail u1\\n' >app.log; go", 0, "2\ttwice\tu1\n");
    size_t size = (uint8_t)file.bytes[file.size - 28];
    struct job_build build;
    const fusm_matcher *matcher = simulation_compile(&build, "twice.fusm", false).matcher;
    for (size_t cut = 0; cut <= size; cut++) {
        struct bookmark bookmark = {0};
        char *exact = alloc_copy(file.bytes + file.size - 28 - size, cut, 1);
        assert_int_equal(bookmark_read(&bookmark, exact, cut, matcher), cut == size);
        bookmark_free(&bookmark);
        free(exact);
    }
    job_build_free(&build);
    file.bytes[file.size - 40] ^= 1;
    write_scratch("state", file.bytes, file.size);
    expect_message(GO "go", 2, "", "is damaged");
    text_free(&file);
}

#define CASE(name) cmocka_unit_test_setup_teardown(name, start_afresh, end_processes)

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(each_line_counts_once_however_often_it_runs),
        CASE(rotation_while_no_run_lives),
        CASE(a_writer_that_does_not_append_leaves_no_nuls_in_a_line),
        CASE(of_copies_that_begin_alike_the_last_is_taken),
        CASE(a_new_file_with_the_old_bytes_is_new),
        CASE(input_that_is_gone_is_told),
        CASE(compressed_generations_are_read_in_their_turn),
        CASE(a_file_that_is_being_compressed_is_no_loss),
        CASE(utf16_is_resumed_between_any_two_bytes),
        CASE(several_files_have_a_place_each),
        CASE(rows_at_the_end_keep_their_order),
        CASE(the_output_gets_each_row_once),
        CASE(a_followed_file_need_not_exist_and_is_kept_from_other_runs),
        CASE(more_signals_during_a_save_lose_nothing),
        CASE(a_save_waits_for_one_that_is_under_way_and_then_fails),
        CASE(of_two_runs_that_save_at_once_one_fails),
        CASE(scan_and_run_go_on_from_each_others_states),
        CASE(what_could_lose_input_is_refused),
        CASE(a_bookmark_of_version_1_loads_and_any_damage_is_refused),
    };
    return cmocka_run_group_tests(tests, write_service_samples, NULL);
}
