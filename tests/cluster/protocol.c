/* The protocol, under faults that are too rare or too exact to bring about in real processes. */
#include "cluster/agent/window.h"
#include "cluster/simulation.h"

static void survive_seeds(const char *spec, bool lines, uint64_t partitions)
{
    const char *wanted = getenv("FUSM_CHAOS_SEED");
    uint64_t first = wanted ? 100 * strtoull(wanted, NULL, 10) : 0;
    struct job_build build;
    simulation_compile(&build, spec, lines);
    struct text arguments = {0};
    text_printf(&arguments, "%s large.log %s", spec, lines ? "--lines" : "");
    struct text expected = scan_rows(arguments.bytes);
    unsigned crashed = 0, zombie_replies = 0;
    for (uint64_t seed = first; seed < first + 3; seed++) {
        struct simulation run = {
            .seed = seed, .partitions = partitions, .crashes = 8, .mishaps = 8};
        simulate(&run, &build, "large.log");
        if (run.result != SCAN_MATCHED)
            fail_msg("seed %ju:\n%s", (uintmax_t)seed, run.said.bytes);
        assert_same_rows(&run.rows, &expected);
        crashed += run.crashed;
        zombie_replies += run.zombie_replies;
        simulation_free(&run);
    }
    assert_true(crashed > 0 && zombie_replies > 0);
    text_free(&expected);
    text_free(&arguments);
    job_build_free(&build);
}

static void bytes_survive_a_bad_network(void **state)
{
    (void)state;
    survive_seeds("bytes.fusm", false, 1);
}

static void lines_survive_a_bad_network(void **state)
{
    (void)state;
    survive_seeds("bytes.fusm", true, 1);
}

static void partitions_survive_a_bad_network(void **state)
{
    (void)state;
    survive_seeds("keyed.fusm", false, 2);
}

/* Runs keyed.fusm on small.log. The rows must be right, and whole unless the run is given up. */
static void forge(forger *forge_reply, unsigned forgeries, enum scan_result result,
                  const char *words)
{
    struct job_build build;
    simulation_compile(&build, "keyed.fusm", false);
    struct text expected = scan_rows("keyed.fusm small.log");
    struct simulation run = {.forge = forge_reply, .forgeries = forgeries};
    simulate(&run, &build, "small.log");
    assert_says(&run.said, words);
    assert_int_equal(run.result, result);
    if (result == SCAN_UNRECOVERABLE)
        expected.size = MIN(expected.size, run.rows.size);
    assert_same_rows(&run.rows, &expected);
    simulation_free(&run);
    text_free(&expected);
    job_build_free(&build);
}

/* The last byte is the state of the last key; `even` has two states. */
static bool show_a_wrong_state(enum message_kind order, const struct message *reply,
                               struct text *body)
{
    if (order != ORDER_SHOW || reply->role != 1 || body->size == 0)
        return false;
    body->bytes[body->size - 1] ^= 1;
    return true;
}

/* It lies to the audit and to the repair, with no wrong checksum to give it away. */
static void the_backups_alone_name_and_correct_a_liar(void **state)
{
    (void)state;
    forge(show_a_wrong_state, 2, SCAN_MATCHED, "wrong state in even\n");
}

static void a_liar_that_never_stops_ends_the_run(void **state)
{
    (void)state;
    forge(show_a_wrong_state, UINT32_MAX, SCAN_UNRECOVERABLE, "no progress");
}

static bool report_past_the_end(enum message_kind order, const struct message *reply,
                                struct text *body)
{
    if (order != ORDER_BATCH || reply->role != 0)
        return false;
    wire_put_number(body, 5000);
    return true;
}

static bool cut_short(enum message_kind order, const struct message *reply, struct text *body)
{
    if ((order != ORDER_BATCH && order != ORDER_SHOW) || reply->role != 3 || body->size == 0)
        return false;
    body->size--;
    return true;
}

static void a_worker_whose_answer_is_malformed_is_replaced(void **state)
{
    (void)state;
    forge(report_past_the_end, 1, SCAN_MATCHED, "lost twice: process 0 sent a malformed message");
    forge(cut_short, 3, SCAN_MATCHED, "lost F1: process 0 sent a malformed message");
}

static void the_window_is_bounded(void **state)
{
    (void)state;
    expect_success("for i in $(seq 14); do tr -d 02 <large.log; done >huge.log");
    struct job_build build;
    simulation_compile(&build, "bytes.fusm", false);
    struct simulation run = {.first_hire = 1000};
    simulate(&run, &build, "huge.log");
    assert_int_equal(run.result, SCAN_MATCHED);
    assert_int_equal(run.most_unsettled, WINDOW_BATCHES);
    simulation_free(&run);
    job_build_free(&build);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(bytes_survive_a_bad_network),
        cmocka_unit_test(lines_survive_a_bad_network),
        cmocka_unit_test(partitions_survive_a_bad_network),
        cmocka_unit_test(the_backups_alone_name_and_correct_a_liar),
        cmocka_unit_test(a_liar_that_never_stops_ends_the_run),
        cmocka_unit_test(a_worker_whose_answer_is_malformed_is_replaced),
        cmocka_unit_test(the_window_is_bounded),
    };
    return cmocka_run_group_tests(tests, write_samples, NULL);
}
