/* fusm run and fusm worker on a NATS server that stays up. */
#include "cli/bundle.h"
#include "cluster/chaos.h"
#include "cluster/servers.h"
#include "cluster/transport/nats_job.h"
#include "cluster/transport/nats_post.h"

#include <signal.h>

enum {
    WORKERS = 5,
};

/* `flags` gets --nats and --job. */
static struct server start_job(const char *options, struct name *flags)
{
    struct server server = server_start(options);
    *flags = name_of("--nats %s --job test", server.url);
    write_scratch("workers.err", "", 0);
    return server;
}

static struct agent start_agent(const char *arguments, const struct name *flags, const char *input)
{
    return agent_start(name_of("%s %s", arguments, flags->text).text, input);
}

static void open_link(struct link *link, const struct server *server)
{
    assert_true(link_open(link, &(struct nats_options){.url = server->url, .job = "test"},
                          &(struct diag){.stream = stderr}));
}

static void expect_refusal(const char *command, const char *flags, const char *words)
{
    struct run_result result = run_shell("fusm %s %s", command, flags);
    assert_says(&result.err, words);
    assert_null(strstr(result.err.bytes, "secret"));
    assert_int_equal(result.status, 2);
    run_result_free(&result);
}

static void chaos_over_partitioned_keys(void **state)
{
    (void)state;
    struct server server = server_start("");
    chaos_run(&(struct chaos){.seed = 4,
                              .source = "keyed.fusm",
                              .extra = "--timeout 600 --partitions 2",
                              .nats = server.url,
                              .by_line = true,
                              .primary = "twice",
                              .backup = "F2",
                              .workers = 2 * WORKERS,
                              .kills = 4,
                              .stops = 3,
                              .corruptions = 3});
    await_text("workers.err", "fenced off");
}

static void chaos_over_bytes(void **state)
{
    (void)state;
    struct server server = server_start("");
    chaos_run(&(struct chaos){.seed = 5,
                              .source = "bytes.fusm",
                              .extra = "--timeout 600",
                              .nats = server.url,
                              .primary = "word",
                              .backup = "F1",
                              .workers = WORKERS,
                              .kills = 3,
                              .stops = 2,
                              .corruptions = 2});
}

static void put_junk(struct link *link, const char *topic, const char *key)
{
    post_send(link, topic, key,
              (struct cursor){.at = "fusm\1 and then nothing that makes sense", .left = 32});
    post_send(link, topic, key,
              (struct cursor){.at = "z\377\377\377 is no block of LZ4", .left = 20});
}

static void a_job_waits_for_workers_refuses_junk_and_cleans_up(void **state)
{
    (void)state;
    struct name flags;
    struct server server = start_job("", &flags);
    struct agent agent =
        start_agent("-e u1 --lines --faults 1 --timeout 2000", &flags, "large.log");
    pid_t workers[2];
    for (size_t i = 0; i < COUNT_OF(workers); i++)
        workers[i] = worker_start(flags.text);
    agent_feed(&agent, agent.text.size / 2);
    agent_await_count(&agent, "worker_up", COUNT_OF(workers));
    expect_refusal("run keyed.fusm small.log", flags.text, "job test is running already");

    struct link link;
    open_link(&link, &server);
    put_junk(&link, TOPIC_ORDERS, "1");
    put_junk(&link, TOPIC_REPLIES, KEY_REPLY);
    put_junk(&link, TOPIC_REPLIES, KEY_NOTICE);
    await_text("workers.err", "refused a message");

    kill(workers[0], SIGTERM);
    assert_int_equal(await_process(workers[0]), 128 + SIGTERM);
    assert_string_equal(event_text(agent_await(&agent, "worker_lost"), "reason"),
                        "was told to stop");
    assert_int_equal(event_number(agent_await(&agent, "waiting"), "vacant"), 1);
    workers[0] = worker_start(flags.text);
    agent_expect_rows(&agent, "-e u1 --lines large.log");
    assert_int_equal(event_number(agent_await(&agent, "finished"), "refused"), 4);
    for (size_t i = 0; i < COUNT_OF(workers); i++)
        assert_int_equal(await_process(workers[i]), 0);
    const char *const streams[] = {STREAM_LEASES, STREAM_JOB};
    for (size_t i = 0; i < COUNT_OF(streams); i++)
        assert_int_equal(store_delete(&link, streams[i]), LINK_ABSENT);
    link_close(&link);
    agent_free(&agent);
}

static bool compile_other_machines(void *context, struct cluster_program *program,
                                   struct diag *diag)
{
    bool compiled = bundle_compile(context, program, diag);
    program->fingerprint++;
    return compiled;
}

static void workers_build_the_agents_machines_or_are_refused(void **state)
{
    (void)state;
    struct name flags;
    struct server server = start_job("", &flags);
    /* An import, a backup of the user's, and more than one message holds. */
    expect_success(
        "printf '.i 1\\n.o 1\\n1 a b 0\\n1 b a 0\\n' >flip.kiss2 && "
        "echo 'pattern mine = /close/;' >mine.fusm && { yes '# a long comment' | head -n 70000; "
        "echo 'import \"flip.kiss2\"; pattern closed = /close/;'; } >big.fusm");
    const char *source = "big.fusm --faults 1 --backup mine.fusm";
    struct agent agent = start_agent(source, &flags, "small.log");

    struct job_build build = job_build_new();
    assert_false(cluster_serve(&(struct nats_options){.url = server.url, .job = "test"},
                               compile_other_machines, &build, &(struct diag){0}));
    await_text("agent.err", "built other machines");
    assert_int_equal(agent_count(&agent, "worker_up"), 0);
    for (size_t i = fusm_workers(backend_jit_matcher(build.compilation.jit)); i > 0; i--)
        worker_start(flags.text);
    agent_expect_rows(&agent, name_of("%s small.log", source).text);
    job_build_free(&build);
    agent_free(&agent);
}

static void too_many_lost_workers_end_with_3(void **state)
{
    (void)state;
    struct name flags;
    start_job("", &flags);
    for (size_t i = 0; i < 2; i++)
        worker_start(flags.text);
    struct agent agent =
        start_agent("-e u1 --faults 1 --timeout 300 --inject kill:p1@99 --inject kill:F1@99",
                    &flags, "small.log");
    assert_int_equal(agent_finish(&agent), 3);
    await_text("agent.err", "2 workers were lost at once");
    agent_free(&agent);
}

static void workers_join_a_dead_agents_successor_or_give_up(void **state)
{
    (void)state;
    struct name flags;
    start_job("", &flags);
    pid_t worker = worker_start(flags.text);
    const char *const runs[] = {"-e u1 --faults 0 --timeout 1000",
                                "-e u2 --faults 0 --timeout 300"};
    for (size_t i = 0; i < COUNT_OF(runs); i++) {
        struct agent agent = start_agent(runs[i], &flags, "small.log");
        if (i > 0) {
            agent_await(&agent, "waiting");
            kill(worker, SIGCONT);
        }
        agent_feed(&agent, agent.text.size);
        await_text("agent.out", "\tp1\n");
        assert_int_equal(agent_worker(&agent, "p1"), worker);
        /* It must not give up, however slowly the successor starts. */
        if (i == 0)
            kill(worker, SIGSTOP);
        kill(agent.pid, SIGKILL);
        await_process(agent.pid);
        agent_free(&agent);
    }
    assert_int_equal(await_process(worker), 2);
    await_text("workers.err", "the agent of job test is gone");
}

static void passwords_and_tls_are_passed_through(void **state)
{
    (void)state;
    expect_success(
        "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj "
        "/CN=localhost -addext subjectAltName=DNS:localhost,IP:127.0.0.1 -keyout key.pem -out "
        "cert.pem");
    struct server server = server_start("--user ann --pass secret --tlsverify --tlscacert cert.pem "
                                        "--tlscert cert.pem --tlskey key.pem");
    const char *certificate = scratch_path("cert.pem");
    struct text right = {0}, wrong = {0};
    text_printf(&wrong, "--job test --nats-ca '%s' --nats-cert '%s' --nats-key '%s' --nats ",
                certificate, certificate, scratch_path("key.pem"));
    text_printf(&right, "%stls://ann:secret@localhost:%d", wrong.bytes, server.port);
    text_printf(&wrong, "tls://ann:secret2@localhost:%d", server.port);
    expect_refusal("worker", wrong.bytes, "uthorization");
    expect_refusal("worker --job test",
                   name_of("--nats tls://ann:secret@localhost:%d", server.port).text,
                   "cannot connect to NATS at localhost:");

    worker_start(right.bytes);
    text_puts(&right, " -e u1 --faults 0");
    struct agent agent = agent_start(right.bytes, "small.log");
    agent_expect_rows(&agent, "-e u1 small.log");
    agent_free(&agent);
    text_free(&right);
    text_free(&wrong);
}

static void bad_settings_are_refused(void **state)
{
    (void)state;
    struct name flags;
    struct server server = start_job("", &flags);
    expect_refusal("run -e a --replicas 3", flags.text, "non-clustered");
    expect_refusal("worker --nats-creds missing.creds", flags.text, "cannot read missing.creds");
    expect_refusal("worker --nats-cert keyed.fusm", flags.text, "go together");
    expect_refusal("worker --job 'a.*' --nats", server.url, "--job takes");
    expect_refusal("run -e a --nats", server.url, "needs --job");
    expect_refusal("run -e a --standby", flags.text,
                   "needs a regular file, not compressed, or --from");
    expect_refusal("run -e a --from NONE", flags.text, "NATS has no stream NONE");
    expect_refusal("run -e a --to nowhere", flags.text, "no stream on NATS holds the subject");
    expect_refusal("run -e a --to 'a.>'", flags.text, "without wildcards");
    expect_refusal("run -e a --from A small.log", flags.text, "--from is the input");
    expect_refusal("run -e a", "--standby small.log", "need --nats URL");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(chaos_over_partitioned_keys),
        TEST(chaos_over_bytes),
        TEST(a_job_waits_for_workers_refuses_junk_and_cleans_up),
        TEST(workers_build_the_agents_machines_or_are_refused),
        TEST(too_many_lost_workers_end_with_3),
        TEST(workers_join_a_dead_agents_successor_or_give_up),
        TEST(passwords_and_tls_are_passed_through),
        TEST(bad_settings_are_refused),
    };
    return cmocka_run_group_tests(tests, write_samples, NULL);
}
