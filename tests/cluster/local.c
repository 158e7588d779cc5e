/* fusm run with local workers, as a user sees it. */
#include "cluster/chaos.h"

#include <signal.h>
#include <string.h>

static const char *const keyed_roles[] = {"twice", "even", "left_open", "F1", "F2"};

/* Runs both commands with `shared`, and returns what run said. */
static struct text run_like_scan(const char *shared, const char *extra)
{
    struct run_result scan = run_shell("fusm scan %s", shared);
    struct run_result run = run_shell("fusm run %s %s", shared, extra);
    if (run.status != scan.status)
        fail_msg("%s: status %d is not %d:\n%s", shared, run.status, scan.status, run.err.bytes);
    assert_same_rows(&run.out, &scan.out);
    run_result_free(&scan);
    text_free(&run.out);
    return run.err;
}

static void expect_like_scan(const char *shared, const char *extra, const char *words)
{
    struct text said = run_like_scan(shared, extra);
    assert_says(&said, words);
    text_free(&said);
}

static void rows_and_status_are_those_of_scan(void **state)
{
    (void)state;
    expect_success(
        "iconv -t UTF-16 small.log >wide.log && : >empty.log && "
        "{ head -n 9 small.log; head -c 400000 /dev/zero | tr '\\0' 2; tail -n 9 small.log; } "
        ">long.log && { head -n 99 small.log; printf 'read u'; cat long.log | tail -n 9 | tr -d "
        "'a-z '; } >key.log");
    expect_like_scan("bytes.fusm long.log --json", "", "5 workers, 0 lost");
    expect_like_scan("bytes.fusm long.log --lines", "--inject kill:A@10", "recovered A");
    expect_like_scan("bytes.fusm wide.log --lines --count", "", "done:");
    expect_like_scan("keyed.fusm wide.log --lines --json", "--partitions 3", "15 workers");
    expect_like_scan("keyed.fusm empty.log", "--inject kill:F1@5", "the input ended before that");
    expect_like_scan("keyed.fusm key.log", "", "key.log:100: the key has 400");
    expect_like_scan("-e nothing - <small.log", "", "0 rows");
}

static void the_papers_example_takes_5_7_or_9_workers(void **state)
{
    (void)state;
    struct text shared = {0};
    text_printf(&shared, "'%s' small.log", source_path("examples/parity.fusm"));
    expect_like_scan(shared.bytes, "--inject kill:A@900 --inject kill:C@900", "5 workers, 2 lost");
    expect_like_scan(shared.bytes, "--copies 1 --inject kill:A@900 --inject kill:A_copy1@900",
                     "7 workers, 2 lost");
    expect_like_scan(shared.bytes, "--copies 2 --inject kill:A@900 --inject kill:A_copy2@900",
                     "9 workers, 2 lost");
    text_free(&shared);
}

static void a_backup_worker_may_run_several_machines(void **state)
{
    (void)state;
    expect_like_scan("keyed.fusm small.log --group-states 4",
                     "--inject kill:F1@700 --inject kill:twice@700 --inject corrupt:F2@900",
                     "5 workers, 2 lost, 1 wrong, 3 recovered");
}

static void audits_name_the_liar(void **state)
{
    (void)state;
    struct text said = run_like_scan("keyed.fusm small.log",
                                     "--inject lie:even@100 --inject corrupt:F2@200 "
                                     "--inject corrupt:twice@300 --inject corrupt:left_open@300");
    assert_says(&said, "wrong state in even\n");
    assert_says(&said, "wrong state in F2\n");
    assert_says(&said, "wrong state in twice\n");
    assert_says(&said, "wrong state in left_open\n");
    assert_says(&said, "0 lost, 4 wrong, 4 recovered");
    text_free(&said);
}

static void the_periodic_audit_finds_a_key_that_is_idle(void **state)
{
    (void)state;
    expect_success("printf 'read u1\\nread u2\\nread u1\\n' >idle.log");
    struct agent agent = agent_start("keyed.fusm --audit 20 --inject corrupt:twice@2", "idle.log");
    agent_feed(&agent, strlen("read u1\nread u2\n"));
    assert_string_equal(event_text(agent_await(&agent, "wrong_state"), "role"), "twice");
    agent_await(&agent, "recovered");
    agent_feed(&agent, agent.text.size);
    /* The row comes while the input is still open. */
    await_text("agent.out", "3\ttwice\tu1\n");
    agent_expect_rows(&agent, "keyed.fusm idle.log");
    agent_free(&agent);
}

static void too_many_faults_end_with_3_and_only_right_rows(void **state)
{
    static const char *const kinds[][3] = {{"kill", "kill", "kill"},
                                           {"kill", "corrupt", "kill"},
                                           {"corrupt", "corrupt", "corrupt"},
                                           {"stall", "kill", "stall"}};
    (void)state;
    struct text expected = scan_rows("keyed.fusm small.log");
    for (size_t i = 0; i < COUNT_OF(kinds); i++) {
        struct run_result run =
            run_shell("fusm run keyed.fusm small.log --timeout 200 --inject %s:twice@1000 "
                      "--inject %s:even@1000 --inject %s:F1@1000",
                      kinds[i][0], kinds[i][1], kinds[i][2]);
        assert_int_equal(run.status, 3);
        assert_says(&run.err, "more faults than can be corrected");
        assert_in_range(run.out.size, 1, expected.size - 1);
        assert_memory_equal(run.out.bytes, expected.bytes, run.out.size);
        run_result_free(&run);
    }
    text_free(&expected);
}

static void no_worker_outlives_its_agent(void **state)
{
    static const int signals[] = {SIGINT, SIGKILL};
    (void)state;
    for (size_t i = 0; i < COUNT_OF(signals); i++) {
        struct agent agent = agent_start("keyed.fusm", "small.log");
        agent_await_count(&agent, "worker_up", COUNT_OF(keyed_roles));
        kill(agent_worker(&agent, "even"), SIGSTOP);
        kill(agent.pid, signals[i]);
        assert_int_equal(await_process(agent.pid), 128 + signals[i]);
        for (size_t role = 0; role < COUNT_OF(keyed_roles); role++)
            await_gone(agent_worker(&agent, keyed_roles[role]));
        assert_int_equal(agent_count(&agent, "finished"), signals[i] == SIGINT);
        agent_free(&agent);
    }
}

static void bad_usage_is_refused(void **state)
{
    static const char *const cases[][2] = {
        {"run keyed.fusm small.log --partitions 52 --workers 3",
         "260 workers, and the limit on local workers"},
        {"run bytes.fusm small.log --partitions 2", "the spec has no `key`"},
        {"run keyed.fusm small.log large.log", "reads one input"},
        {"run keyed.fusm missing.log", "cannot read missing.log"},
        {"run keyed.fusm small.log --journal ./small.log", "would overwrite"},
        {"run keyed.fusm small.log --journal /dev/full", "cannot write /dev/full"},
        {"run keyed.fusm small.log >/dev/full", "cannot write the output"},
        {"run keyed.fusm small.log --max-keys 9", "more than 9 keys"},
        {"run keyed.fusm small.log --inject kill:odd@1",
         "there are twice, even, left_open, F1, F2"},
        {"run keyed.fusm small.log --inject hurt:even@1", "KIND:ROLE@POSITION"},
        {"run keyed.fusm small.log --inject kill:even/2@1", "numbered from 1 to 1"},
        {"run keyed.fusm small.log --job a", "need --nats URL"},
        {"worker --job a", "needs --nats URL and --job NAME"},
    };
    (void)state;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct run_result run = run_shell("fusm %s", cases[i][0]);
        assert_says(&run.err, cases[i][1]);
        assert_int_equal(run.status, 2);
        run_result_free(&run);
    }
}

static void chaos_over_bytes(void **state)
{
    (void)state;
    chaos_run(&(struct chaos){.seed = 1,
                              .source = "bytes.fusm",
                              .extra = "--timeout 400",
                              .primary = "A",
                              .backup = "F2",
                              .workers = 5,
                              .kills = 30,
                              .stops = 2,
                              .corruptions = 6});
}

static void chaos_over_lines_with_copies(void **state)
{
    (void)state;
    chaos_run(&(struct chaos){.seed = 2,
                              .source = "bytes.fusm --lines --copies 1",
                              .extra = "--timeout 400",
                              .by_line = true,
                              .primary = "word",
                              .backup = "A_copy1",
                              .workers = 7,
                              .kills = 20,
                              .stops = 1,
                              .corruptions = 4});
}

static void chaos_over_keys(void **state)
{
    (void)state;
    chaos_run(&(struct chaos){.seed = 3,
                              .source = "keyed.fusm",
                              .extra = "--timeout 400",
                              .by_line = true,
                              .primary = "even",
                              .backup = "F1",
                              .workers = 5,
                              .kills = 30,
                              .stops = 2,
                              .corruptions = 6});
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(rows_and_status_are_those_of_scan),
        TEST(the_papers_example_takes_5_7_or_9_workers),
        TEST(a_backup_worker_may_run_several_machines),
        TEST(audits_name_the_liar),
        TEST(the_periodic_audit_finds_a_key_that_is_idle),
        TEST(too_many_faults_end_with_3_and_only_right_rows),
        TEST(no_worker_outlives_its_agent),
        TEST(bad_usage_is_refused),
        TEST(chaos_over_bytes),
        TEST(chaos_over_lines_with_copies),
        TEST(chaos_over_keys),
    };
    return cmocka_run_group_tests(tests, write_samples, NULL);
}
