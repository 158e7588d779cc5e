/* Standbys, and input and output on JetStream. */
#include "cluster/servers.h"
#include "cluster/transport/nats_job.h"
#include "cluster/transport/nats_reader.h"
#include "service/heir.h"
#include "service/storm.h"

#include <signal.h>

enum {
    WORKERS = 5,
    SPARES = 2,
    LIVES = 3,
};

struct site {
    struct server server;
    const char *spec;
    struct name command;
    pid_t agent, standby;
    unsigned agents; /* so far; each has the journal j1, j2 and so on */
    pid_t workers[WORKERS + SPARES];
};

static struct site site_start(const char *spec, const char *options)
{
    struct site site = {.server = server_start(""), .spec = spec};
    site.command = name_of("fusm run %s %s --nats %s --job test --timeout 1000", spec, options,
                           site.server.url);
    expect_success("rm -f state rows said workers.err j[0-9]");
    return site;
}

/* A fork is cheaper, but takes no options. */
static pid_t start_worker(const struct site *site)
{
    return site->spec[0] == '-'
               ? worker_start(name_of("--nats %s --job test", site->server.url).text)
               : worker_fork(site->server.url, site->spec);
}

static void start_workers(struct site *site)
{
    for (size_t i = 0; i < COUNT_OF(site->workers); i++)
        site->workers[i] = start_worker(site);
}

static void start_agent(struct site *site)
{
    site->agent = start_process(-1, "%s --journal j%u 2>>said", site->command.text, ++site->agents);
    await_text(name_of("j%u", site->agents).text, "worker_up");
}

static void start_standby(struct site *site)
{
    write_scratch("said", "", 0);
    site->standby =
        start_process(-1, "%s --standby --journal j%u 2>>said", site->command.text, ++site->agents);
    await_text("said", "standing by");
}

static void await_takeover(struct site *site)
{
    await_text(name_of("j%u", site->agents).text, "took_over");
    site->agent = site->standby;
}

/* ---- A log that all agents can read ---- */

/* An agent that is only stopped wakes after the takeover, and must change nothing. */
static void end_agent(struct site *site, struct log_writer *writer, unsigned way)
{
    pid_t old = site->agent;
    kill(old, (int[]){SIGKILL, SIGSTOP, SIGTERM}[way]);
    writer_append(writer, 50000);
    await_takeover(site);
    pause_ms(random_below(&writer->random, 50));
    kill(old, SIGCONT);
    assert_int_equal(await_process(old), ((int[]){128 + SIGKILL, 2, 128 + SIGTERM}[way]));
    if (way == 1)
        expect_output("grep -c 'another agent has taken over' said", "1\n");
}

static void kill_worker(struct site *site, struct random *random)
{
    pid_t *worker = &site->workers[random_below(random, COUNT_OF(site->workers))];
    kill(*worker, SIGKILL);
    await_process(*worker);
    *worker = start_worker(site);
}

/* A worker that was lost counts as such until the next record, so one dies in every other life. */
static void storm_with_standbys(const char *spec, uint64_t seed)
{
    struct log_writer writer = writer_start(storm_seed(seed));
    struct site site = site_start(spec, "app.log --follow --state state --output rows");
    size_t step = writer.text.size / LIVES / 4, end = 0;
    unsigned outage = random_below(&writer.random, LIVES);
    start_workers(&site);
    start_agent(&site);
    for (unsigned life = 0; life < LIVES; life++) {
        size_t rows = scratch_size("rows");
        start_standby(&site);
        write_until(&writer, end += step, 10);
        await_size("rows", rows + 1);
        write_until(&writer, end += step, 30);
        if (life % 2 == 0)
            kill_worker(&site, &writer.random);
        if (life == outage) {
            server_kill(&site.server);
            server_restart(&site.server);
        }
        write_until(&writer, end += step, 30);
        end_agent(&site, &writer, life == outage ? 0 : (unsigned)((seed + life) % 3));
    }
    size_t rows = scratch_size("rows");
    write_until(&writer, SIZE_MAX, 10);
    await_size("rows", rows + 1);
    await_text(name_of("j%u", site.agents).text, "checkpoint");
    end_processes(NULL);
    expect_success(name_of("fusm scan %s app.log --resume --finish --state state --output rows "
                           "2>>said || test $? = 1",
                           spec)
                       .text);
    expect_plain_rows(spec);
    expect_output("grep -c 'not the rows' said; true", "0\n");
    writer_free(&writer);
}

static void standbys_take_over_from_each_other(void **state)
{
    (void)state;
    storm_with_standbys("--compact bytes.fusm", 1);
    storm_with_standbys("--lines -e 'u1\\d\\b' -e close", 4);
    storm_with_standbys("keyed.fusm", 2);
    storm_with_standbys("timed.fusm", 3);
}

/* The stall of F1 lets time pass, so that a record follows; that of F2 holds the job until the
 * kill. */
static void a_standby_goes_on_with_the_counts_and_reads_only_the_rest(void **state)
{
    (void)state;
    struct site site = site_start("bytes.fusm", "whole.log --count --output rows");
    struct name command = site.command;
    start_workers(&site);
    site.command = name_of("%s --inject stall:F1@400000 --inject stall:F2@700000", command.text);
    start_agent(&site);
    site.command = command;
    start_standby(&site);
    pid_t spare = start_process(-1, "%s --standby 2>spare", command.text);
    await_text("spare", "standing by");
    kill(spare, SIGSTOP);
    expect_words(name_of("%s --standby --json", command.text).text, 2,
                 "give a standby those of its agent");
    await_text("j1", "\"position\":700000");
    kill(site.agent, SIGKILL);
    assert_int_equal(await_process(site.standby), 0);
    expect_plain_rows("bytes.fusm --count");
    expect_output("jq \"select(.bytes) | .bytes < $(wc -c <whole.log) * 3 / 4\" j2", "true\n");
    kill(spare, SIGCONT);
    assert_int_equal(await_process(spare), 0);
}

/* The agent's next look at the leases is half a second off. */
static void an_agent_hands_over_to_a_standby_that_has_only_just_come(void **state)
{
    (void)state;
    struct site site = site_start("keyed.fusm", "small.log --follow --output rows");
    site.command = name_of("%s --timeout 60000", site.command.text);
    start_workers(&site);
    start_agent(&site);
    await_size("rows", 1);
    start_standby(&site);
    kill(site.agent, SIGTERM);
    assert_int_equal(await_process(site.agent), 128 + SIGTERM);
    expect_output("grep -c 'to its standby' said", "1\n");
    await_takeover(&site);
}

/* Its agent had read two lines of /tmp/app/app.log and "2024-03", and written one row. */
static void a_record_of_version_1002_keeps_its_layout(void **state)
{
    (void)state;
    struct text file = read_file(source_path("tests/service/fixtures/record-v1002.message"));
    struct text record = {0}, written = {0};
    struct offer offer = {0};
    struct heir heir;
    assert_true(offer_decode(&file, &offer, &record));
    assert_int_equal(offer.terms.timeout_ms, 5000);
    assert_true(heir_read(&heir, &record));
    const struct input_place *place = bookmark_place(&heir.bookmark, "/tmp/app/app.log");
    assert_int_equal(place->mark.offset, 65);
    assert_int_equal(place->lines, 2);
    assert_string_equal(place->rest.bytes, "2024-03");
    assert_int_equal(heir.bookmark.output.position, strlen("2\ttwice\tu1\n"));
    assert_int_equal(heir.run.window.passed.clock.now.ms, 1709510402000);
    assert_string_equal(heir.coordinator.members[2].who.host, "host1");
    heir_write(&heir, &record);
    offer_encode(&offer, cursor_of(&record), &written);
    assert_int_equal(written.size, file.size);
    assert_memory_equal(written.bytes, file.bytes, file.size);
    heir_free(&heir);
    text_free(&file);
    text_free(&record);
    text_free(&written);
}

/* ---- No shared file ---- */

static void connect_to(struct link *link, const struct site *site)
{
    assert_true(link_open(link, &(struct nats_options){.url = site->server.url, .job = "data"},
                          &(struct diag){.stream = stderr}));
}

static void make_stream(struct link *link, const char *name)
{
    jsStreamConfig config;
    jsStreamConfig_Init(&config);
    config.Name = name;
    /* Rows must be told from their repeats long after the server has forgotten their ids. */
    config.Duplicates = 100000000;
    assert_int_equal(js_AddStream(NULL, link->jetstream, &config, NULL, NULL), NATS_OK);
}

/* Some lines to a message, with or without the last LF. */
static void publish_until(struct site *site, struct log_writer *writer, size_t end)
{
    struct link link;
    connect_to(&link, site);
    make_stream(&link, "IN");
    make_stream(&link, "OUT");
    while (writer->written < MIN(end, writer->text.size)) {
        const char *bytes = writer->text.bytes + writer->written;
        size_t size =
            random_below(&writer->random, (uint32_t)MIN(4000, writer->text.size - writer->written));
        size += strcspn(bytes + size, "\n") + 1;
        writer->written += size;
        assert_int_equal(
            js_Publish(NULL, link.jetstream, "IN", bytes, (int)(size - size % 2), NULL, NULL),
            NATS_OK);
    }
    link_close(&link);
}

/* Copies OUT to the scratch file `rows`, once it holds more than `least` bytes. */
static size_t fetch_rows(struct site *site, size_t least)
{
    struct link link;
    struct text rows = {0};
    connect_to(&link, site);
    struct reader reader = {.link = &link, .stream = "OUT", .next = 1};
    for (uint64_t start = job_now_ms(); least > 0 ? rows.size <= least : !reader.drained;) {
        natsMsg *row = NULL;
        assert_true(job_now_ms() - start < PATIENCE_MS);
        if (reader_next(&reader, 50, &row) == LINK_OK && row)
            text_printf(&rows, "%s\n", natsMsg_GetData(row));
        natsMsg_Destroy(row);
    }
    reader_close(&reader);
    link_close(&link);
    write_scratch("rows", rows.bytes, rows.size);
    text_free(&rows);
    return scratch_size("rows");
}

static void each_row_is_published_once_even_if_all_is_lost(void **state)
{
    (void)state;
    struct log_writer writer = writer_start(storm_seed(4));
    struct site site = site_start("timed.fusm", "--from IN --to OUT --follow");
    size_t step = writer.text.size / 4;
    publish_until(&site, &writer, 0);
    start_workers(&site);
    start_agent(&site);
    start_standby(&site);
    publish_until(&site, &writer, step);
    size_t rows = fetch_rows(&site, 1000);
    server_kill(&site.server);
    server_restart(&site.server);
    publish_until(&site, &writer, 2 * step);
    kill(site.agent, SIGKILL);
    await_takeover(&site);
    publish_until(&site, &writer, 3 * step);
    fetch_rows(&site, rows + 20000);
    kill(site.agent, SIGKILL);
    for (size_t i = 0; i < COUNT_OF(site.workers); i++)
        kill(site.workers[i], SIGKILL);
    publish_until(&site, &writer, SIZE_MAX);
    *strstr(site.command.text, "--follow") = '\0';
    start_workers(&site);
    expect_success(name_of("%s --nats %s --job test", site.command.text, site.server.url).text);
    fetch_rows(&site, 0);
    expect_plain_rows("timed.fusm");
    writer_free(&writer);
}

static void a_stream_is_resumed_and_its_losses_are_told(void **state)
{
    static const char *const lines[] = {"read u1", "read u1\n", "read u1", "read u1", "gone"};
    (void)state;
    struct site site = site_start("keyed.fusm", "--from IN --state state");
    for (size_t i = 0; i < 2; i++) {
        struct link link;
        connect_to(&link, &site);
        make_stream(&link, "IN");
        for (size_t line = 2 * i; line < 2 + 3 * i; line++)
            js_Publish(NULL, link.jetstream, "IN", lines[line], (int)strlen(lines[line]), NULL,
                       NULL);
        for (uint64_t sequence = 3; i == 1 && sequence <= 5; sequence += 2)
            assert_int_equal(js_DeleteMsg(link.jetstream, "IN", sequence, NULL, NULL), NATS_OK);
        link_close(&link);
        start_workers(&site);
        expect_message(site.command.text, 0, i == 0 ? "2\ttwice\tu1\n" : "3\ttwice\tu1\n",
                       i == 0 ? "done" : "before they were read, from number 3");
    }
}

static void rows_that_would_come_twice_are_refused_or_told(void **state)
{
    (void)state;
    struct site site = site_start("keyed.fusm", "--from IN");
    struct link link;
    connect_to(&link, &site);
    make_stream(&link, "IN");
    make_stream(&link, "OUT");
    for (size_t i = 0; i < 3; i++)
        assert_int_equal(js_Publish(NULL, link.jetstream, "IN", "read u1", 7, NULL, NULL), NATS_OK);
    link_close(&link);
    expect_words(name_of("%s --to IN", site.command.text).text, 2, "would read its own rows");
    struct name count_warnings =
        name_of("%s --to OUT 2>said && grep -c 'may come twice' said; true", site.command.text);
    start_workers(&site);
    expect_output(count_warnings.text, "0\n");
    connect_to(&link, &site);
    assert_int_equal(js_DeleteMsg(link.jetstream, "IN", 1, NULL, NULL), NATS_OK);
    link_close(&link);
    start_workers(&site);
    expect_output(count_warnings.text, "1\n");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(standbys_take_over_from_each_other),
        TEST(a_standby_goes_on_with_the_counts_and_reads_only_the_rest),
        TEST(an_agent_hands_over_to_a_standby_that_has_only_just_come),
        TEST(a_record_of_version_1002_keeps_its_layout),
        TEST(each_row_is_published_once_even_if_all_is_lost),
        TEST(a_stream_is_resumed_and_its_losses_are_told),
        TEST(rows_that_would_come_twice_are_refused_or_told),
    };
    return cmocka_run_group_tests(tests, write_service_samples, NULL);
}
