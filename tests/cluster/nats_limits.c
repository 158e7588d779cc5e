/* Servers that limit what a job may do, and agents that get in each other's way. */
#include "cluster/servers.h"
#include "cluster/transport/nats_job.h"
#include "cluster/transport/nats_post.h"

#include <signal.h>

enum {
    WORKERS = 5,
};

/* As docs/cluster.md has them. */
#define PERMISSIONS                                                                                \
    "publish: ['fusm.test.>', '$JS.API.>', '$JS.FC.>'], subscribe: ['fusm.test.>', '_INBOX.>']"

static struct server start_account(const char *limits, const char *permissions)
{
    struct text config = {0};
    text_printf(&config,
                "accounts: {A: {jetstream: {%s}, users: [{user: u, password: p, permissions: "
                "{%s}}]}}\nno_auth_user: u\n",
                limits, permissions);
    write_scratch("account.conf", config.bytes, config.size);
    text_free(&config);
    return server_start("-c account.conf");
}

static struct name run_on(const struct server *server, const char *input)
{
    return name_of("keyed.fusm %s --nats %s --job test", input, server->url);
}

static void a_job_works_within_a_small_account(void **state)
{
    (void)state;
    struct server server = start_account(
        "max_consumers: 1, max_streams: 2, max_file: 3MB, max_mem: 0, max_bytes_required: true",
        PERMISSIONS);
    for (size_t i = 0; i < WORKERS; i++)
        worker_fork(server.url, "keyed.fusm");
    expect_success("for i in 1 2 3 4 5 6; do cat large.log; echo; done >larger.log");
    struct agent agent = agent_start(run_on(&server, "larger.log").text, "small.log");
    agent_expect_rows(&agent, "keyed.fusm larger.log");
    expect_output("grep -c -e complains -e cannot -e timed agent.err; true", "0\n");
    agent_free(&agent);
}

static void what_the_server_refuses_is_named(void **state)
{
    static const char *const cases[][3] = {
        {"max_streams: 1", PERMISSIONS, "maximum number of streams"},
        {"max_file: 100KB, max_bytes_required: true", PERMISSIONS, "insufficient storage"},
        {"max_streams: 2", "publish: ['$JS.API.>']",
         "Permissions Violation for Publish to \"fusm.test."},
    };
    (void)state;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct server server = start_account(cases[i][0], cases[i][1]);
        struct run_result result = run_shell("fusm run %s", run_on(&server, "small.log").text);
        assert_int_equal(result.status, 2);
        assert_says(&result.err, cases[i][2]);
        assert_null(strstr(result.err.bytes, "trying for"));
        run_result_free(&result);
    }
}

static void batches_are_compressed(void **state)
{
    (void)state;
    struct server server = server_start("");
    for (size_t i = 0; i < WORKERS; i++)
        worker_fork(server.url, "bytes.fusm");
    struct link link;
    struct diag diag = {.stream = stderr};
    assert_true(link_open(&link, &(struct nats_options){.url = server.url, .job = "test"}, &diag));
    natsSubscription *orders = post_subscribe(&link, TOPIC_ORDERS, "1", &diag);
    assert_int_equal(natsConnection_Flush(link.connection), NATS_OK);
    expect_success(name_of("fusm run bytes.fusm large.log --nats %s --job test", server.url).text);
    assert_int_equal(natsConnection_Flush(link.connection), NATS_OK);
    size_t sent = 0, meant = 0;
    struct text room = {0};
    for (natsMsg *order = NULL; natsSubscription_NextMsg(&order, orders, 0) == NATS_OK;) {
        sent += (size_t)natsMsg_GetDataLength(order);
        meant += post_open(order, &room).left;
        natsMsg_Destroy(order);
    }
    assert_in_range(sent, 1, meant / 2);
    text_free(&room);
    link_retire(&link, orders);
    link_close(&link);
}

/* A stream is read at full speed only if the server's flow control is answered. */
static void a_missing_permission_for_flow_control_is_told(void **state)
{
    (void)state;
    struct server server = start_account("max_streams: 2", "publish: ['$JS.API.>']");
    struct link link;
    struct diag diag = {.stream = fopen(scratch_path("said"), "w")};
    setvbuf(diag.stream, NULL, _IONBF, 0);
    assert_true(link_open(&link, &(struct nats_options){.url = server.url, .job = "test"}, &diag));
    natsConnection_PublishString(link.connection, "$JS.FC.IN.reader.1", "");
    await_text("said", "$JS.FC.>; reading will be slow");
    assert_true(link_check(&link, &diag));
    link_close(&link);
    fclose(diag.stream);
}

/* libnats tells of the closing from another thread, which only the last link waits for. */
static void a_closed_link_is_left_alone(void **state)
{
    (void)state;
    struct server server = server_start("");
    struct nats_options options = {.url = server.url, .job = "test"};
    struct link last, closed[40];
    struct diag diag = {0};
    assert_true(link_open(&last, &options, &diag));
    for (size_t i = 0; i < COUNT_OF(closed); i++)
        assert_true(link_open(&closed[i], &options, &diag));
    for (size_t i = 0; i < COUNT_OF(closed); i++)
        link_close(&closed[i]);
    link_close(&last);
    for (size_t i = 0; i < COUNT_OF(closed); i++)
        assert_int_equal(closed[i].reconnects, 0);
}

/* This one has looked, and found no job, before the other started. */
static void an_agent_that_comes_late_harms_no_job(void **state)
{
    (void)state;
    struct server server = server_start("");
    for (size_t i = 0; i < WORKERS; i++)
        worker_fork(server.url, "keyed.fusm");
    struct agent agent = agent_start(run_on(&server, "").text, "large.log");
    agent_feed(&agent, agent.text.size / 2);
    await_text("agent.out", "twice");

    struct link link;
    struct diag diag = {0};
    assert_true(link_open(&link, &(struct nats_options){.url = server.url, .job = "test"}, &diag));
    struct registration late = {.link = &link,
                                .offer = {.terms = {.run = 1, .partitions = 1, .timeout_ms = 200}}};
    assert_int_equal(registration_claim(&late, CLAIM_AT_ONCE, &diag), CLAIM_FAILED);
    registration_end(&late, false, &diag);
    link_close(&link);
    kill(agent_worker(&agent, "even"), SIGTERM);
    worker_fork(server.url, "keyed.fusm");
    agent_expect_rows(&agent, "keyed.fusm large.log");
    agent_free(&agent);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(a_job_works_within_a_small_account),
        TEST(what_the_server_refuses_is_named),
        TEST(batches_are_compressed),
        TEST(a_missing_permission_for_flow_control_is_told),
        TEST(a_closed_link_is_left_alone),
        TEST(an_agent_that_comes_late_harms_no_job),
    };
    return cmocka_run_group_tests(tests, write_samples, NULL);
}
