/* A writer finishes its line in a file that is renamed, but knows nothing of a truncation. */
#include "service/log_writer.h"

#include "cluster/transport/nats_link.h"

#include <fcntl.h>
#include <unistd.h>

enum {
    LINES = 20000,
    USERS = 3000,
};

int write_service_samples(void **state)
{
    static const char timed[] = "time auto; by user;\n"
                                "event open = /open by (?<user>u\\d+) on (?<port>\\d+)/;\n"
                                "event read = /read by (?<user>u\\d+)/;\n"
                                "event close = /close by (?<user>u\\d+)/;\n"
                                "pattern busy = read, count 3, within 30s, throttle 1m;\n"
                                "pattern hung = open over open | close, idle 5m;\n"
                                "pattern wide = open, distinct 3 port, within 10m;\n";
    static const char *const verbs[] = {"open", "read", "read", "close", "idle"};
    struct random random = {1};
    struct text log = {0};
    for (unsigned line = 0, second = 0; line < LINES; line++, second += random_below(&random, 2)) {
        uint32_t user = random_below(&random, random_below(&random, 2) ? USERS : 20);
        const char *verb = verbs[random_below(&random, COUNT_OF(verbs))];
        text_printf(&log, "2024-03-04T%02u:%02u:%02uZ %s by u%u on %u%s\n", second / 3600,
                    second / 60 % 60, second % 60, verb, user, random_below(&random, 9),
                    line % 7 == 0 ? "\r" : "");
    }
    write_scratch("whole.log", log.bytes, log.size);
    write_scratch("timed.fusm", timed, sizeof timed - 1);
    text_free(&log);
    return write_samples(state);
}

static struct name generation(unsigned age)
{
    static const char *log;
    log = log ? log : scratch_path("app.log");
    return age == 0 ? name_of("%s", log) : name_of("%s.%u", log, age);
}

struct log_writer writer_start(uint64_t seed)
{
    expect_success("rm -f app.log*");
    return (struct log_writer){.random = {seed}, .text = read_file(scratch_path("whole.log"))};
}

void writer_free(struct log_writer *writer)
{
    text_free(&writer->text);
}

static void append(unsigned age, const char *bytes, size_t size)
{
    int file = open(generation(age).text, O_WRONLY | O_APPEND | O_CREAT | O_CLOEXEC, 0600);
    assert_int_equal(write(file, bytes, size), size);
    close(file);
}

static void write_on(struct log_writer *writer, unsigned age, size_t size)
{
    size = MIN(size, writer->text.size - writer->written);
    append(age, writer->text.bytes + writer->written, size);
    writer->written += size;
}

void writer_append(struct log_writer *writer, size_t most)
{
    write_on(writer, 0, 1 + random_below(&writer->random, (uint32_t)most));
}

void writer_rotate(struct log_writer *writer)
{
    if (access(generation(0).text, F_OK) != 0)
        return;
    for (unsigned age = writer->rotations++; age > 0; age--)
        assert_int_equal(rename(generation(age).text, generation(age + 1).text), 0);
    if (random_below(&writer->random, 2)) {
        assert_int_equal(rename(generation(0).text, generation(1).text), 0);
        if (random_below(&writer->random, 2))
            append(0, "", 0);
        write_on(writer, 1, strcspn(writer->text.bytes + writer->written, "\n") + 1);
        return;
    }
    struct text old = read_file(generation(0).text);
    append(1, old.bytes, old.size);
    assert_int_equal(truncate(generation(0).text, 0), 0);
    text_free(&old);
}
