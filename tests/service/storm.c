/* Each life of the run gets its share of the log. Some of that is written while no run lives. */
#include "service/storm.h"

#include "cluster/protocol/job.h"
#include "cluster/transport/nats_link.h"

#include <signal.h>
#include <sys/stat.h>
#include <unistd.h>

#define SERVICE "--state state --output rows app.log"

enum {
    LIVES = 3,
    MOST_PIECE = 9000,
};

uint64_t storm_seed(uint64_t seed)
{
    const char *added = getenv("FUSM_CHAOS_SEED");
    return seed + (added ? 100 * strtoull(added, NULL, 10) : 0);
}

size_t scratch_size(const char *name)
{
    static const char *folder;
    struct stat status;
    folder = folder ? folder : scratch_path("");
    return stat(name_of("%s/%s", folder, name).text, &status) == 0 ? (size_t)status.st_size : 0;
}

void await_size(const char *name, size_t size)
{
    for (uint64_t start = job_now_ms(); scratch_size(name) < size; pause_ms(1))
        if (job_now_ms() - start > PATIENCE_MS)
            fail_msg("%s has %zu bytes of %zu:\n%s", name, scratch_size(name), size,
                     run_shell("tail -n 40 said workers.err").out.bytes);
}

void end_somehow(pid_t pid, struct random *random)
{
    uint32_t way = random_below(random, 4);
    kill(pid, way < 2 ? SIGKILL : SIGTERM);
    if (way == 2) {
        usleep(random_below(random, 4000));
        kill(pid, SIGKILL);
    }
    if (await_process(pid) < 128)
        fail_msg("it ended by itself:\n%s", read_file(scratch_path("said")).bytes);
}

void expect_plain_rows(const char *source)
{
    struct text rows = read_file(scratch_path("rows"));
    struct text expected = scan_rows(name_of("%s whole.log", source).text);
    if (rows.size != expected.size)
        print_message("%s", read_file(scratch_path("said")).bytes);
    assert_same_rows(&rows, &expected);
    text_free(&rows);
    text_free(&expected);
}

/* A scan's only child is the one that saves its states. */
static void kill_a_child(pid_t pid, struct random *random)
{
    FILE *file = fopen(name_of("/proc/%d/task/%d/children", pid, pid).text, "r");
    char word[16] = "";
    for (uint32_t skip = random_below(random, 5);
         file && fscanf(file, "%15s", word) == 1 && skip-- > 0;)
        continue;
    if (word[0])
        kill((pid_t)strtol(word, NULL, 10), SIGKILL);
    if (file)
        fclose(file);
}

void write_until(struct log_writer *writer, size_t end, unsigned most_pause_ms)
{
    while (writer->written < MIN(end, writer->text.size)) {
        writer_append(writer, MOST_PIECE);
        if (random_below(&writer->random, 12) == 0)
            writer_rotate(writer);
        pause_ms(random_below(&writer->random, most_pause_ms + 1));
    }
}

void storm_with_restarts(const char *command, const char *source, uint64_t seed)
{
    struct log_writer writer = writer_start(storm_seed(seed));
    size_t step = writer.text.size / LIVES / 4, end = 0;
    expect_success("rm -f state rows said");
    for (unsigned life = 0; life < LIVES; life++) {
        size_t rows = scratch_size("rows");
        pid_t pid = start_process(-1, "fusm %s %s --follow " SERVICE " 2>>said", command, source);
        await_size("state", 1);
        write_until(&writer, end += step, 0);
        await_size("rows", rows + 1);
        write_until(&writer, end += step, 30);
        kill_a_child(pid, &writer.random);
        write_until(&writer, end += step, 30);
        end_somehow(pid, &writer.random);
        write_until(&writer, end += step, 0);
    }
    write_until(&writer, SIZE_MAX, 0);
    expect_success(
        name_of("fusm %s %s --resume --finish " SERVICE " 2>>said || test $? = 1", command, source)
            .text);
    expect_plain_rows(source);
    expect_output("grep -c -e error -e 'are lost' -e 'not the rows' said; true", "0\n");
    assert_true(writer.rotations > 2);
    writer_free(&writer);
}
