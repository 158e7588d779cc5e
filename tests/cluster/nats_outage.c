/* NATS itself fails in mid-run. That is no worker's fault, and changes no row. */
#include "cluster/servers.h"
#include "cluster/transport/nats_store.h"

#include <signal.h>

enum {
    WORKERS = 5,
    NODES = 3,
    TIMEOUT_MS = 1000,
    /* Shorter than the election of a leader, but long enough to reconnect on a busy machine. */
    CLUSTER_TIMEOUT_MS = 3000,
};

/* Starts a job with a spare, and leaves it in the middle of its input. */
static struct agent start_job(const char *url, int timeout_ms)
{
    struct name flags = name_of("--nats %s --job test", url);
    for (size_t i = 0; i < WORKERS + 1; i++)
        worker_fork(url, "keyed.fusm");
    struct agent agent = agent_start(
        name_of("keyed.fusm --timeout %d %s", timeout_ms, flags.text).text, "large.log");
    agent_feed(&agent, agent.text.size / 4);
    await_text("agent.out", "twice");
    agent_feed(&agent, agent.text.size / 2);
    return agent;
}

static void the_server_restarts_after_all_leases_have_run_out(void **state)
{
    (void)state;
    struct server server = server_start("");
    struct agent agent = start_job(server.url, TIMEOUT_MS);
    server_kill(&server);
    agent_offer(&agent, agent.text.size * 3 / 4);
    pause_ms(TIMEOUT_MS + 200);
    server_restart(&server);
    /* A worker's death is still noticed afterwards, and it is the only one. */
    kill(agent_worker(&agent, "even"), SIGKILL);
    agent_expect_rows(&agent, "keyed.fusm large.log");
    assert_int_equal(agent_count(&agent, "worker_lost"), 1);
    agent_free(&agent);
}

static void the_server_comes_up_last_and_then_loses_its_store(void **state)
{
    (void)state;
    struct server server = server_start("");
    server_kill(&server);
    write_scratch("workers.err", "", 0);
    for (size_t i = 0; i < WORKERS; i++)
        worker_fork(server.url, "keyed.fusm");
    struct agent agent = agent_start(
        name_of("keyed.fusm --timeout %d --nats %s --job test", TIMEOUT_MS, server.url).text,
        "large.log");
    await_text("agent.err", "cannot connect");
    await_text("workers.err", "cannot connect");
    server_restart(&server);
    agent_feed(&agent, agent.text.size / 2);
    await_text("agent.out", "twice");
    server_kill(&server);
    expect_success(name_of("rm -r n%u", server.number).text);
    server_restart(&server);
    await_text("agent.err", "NATS has lost the streams");
    kill(agent_worker(&agent, "even"), SIGKILL);
    worker_fork(server.url, "keyed.fusm");
    agent_expect_rows(&agent, "keyed.fusm large.log");
    assert_int_equal(agent_count(&agent, "worker_lost"), 1);
    agent_free(&agent);
}

/* The node that leads the stream of leases. */
static struct server *find_leader(struct server *nodes)
{
    struct link link;
    jsStreamInfo *info = NULL;
    assert_true(link_open(&link, &(struct nats_options){.url = nodes->url, .job = "test"},
                          &(struct diag){.stream = stderr}));
    assert_int_equal(store_describe(&link, STREAM_LEASES, false, &info), LINK_OK);
    assert_int_equal(info->Config->Replicas, NODES);
    size_t leader = strtoul(info->Cluster->Leader + 1, NULL, 10) - nodes->number;
    assert_in_range(leader, 0, NODES - 1);
    jsStreamInfo_Destroy(info);
    link_close(&link);
    return &nodes[leader];
}

static void one_node_of_three_is_lost_and_the_next_job_starts_without_it(void **state)
{
    (void)state;
    int ports[NODES] = {reserve_port(), reserve_port(), reserve_port()};
    struct server nodes[NODES];
    for (size_t i = 0; i < NODES; i++)
        nodes[i] =
            server_start(name_of("--cluster_name test --cluster nats://127.0.0.1:%d --routes "
                                 "nats://127.0.0.1:%d,nats://127.0.0.1:%d",
                                 ports[i], ports[(i + 1) % NODES], ports[(i + 2) % NODES])
                             .text);
    struct name urls = name_of("%s,%s,%s", nodes[0].url, nodes[1].url, nodes[2].url);
    struct agent agent = start_job(urls.text, CLUSTER_TIMEOUT_MS);
    struct server *leader = find_leader(nodes);
    agent_feed(&agent, agent.text.size * 3 / 4);
    server_kill(leader);
    agent_expect_rows(&agent, "keyed.fusm large.log");
    assert_int_equal(agent_count(&agent, "worker_lost"), 0);
    agent_free(&agent);

    agent = start_job(urls.text, CLUSTER_TIMEOUT_MS);
    agent_expect_rows(&agent, "keyed.fusm large.log");
    agent_free(&agent);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(the_server_restarts_after_all_leases_have_run_out),
        TEST(the_server_comes_up_last_and_then_loses_its_store),
        TEST(one_node_of_three_is_lost_and_the_next_job_starts_without_it),
    };
    return cmocka_run_group_tests(tests, write_samples, NULL);
}
