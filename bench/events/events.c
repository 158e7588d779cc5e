/* Keyed monitors: lines a second, bytes a key, and growth with the number of keys.
 *
 * Every figure is of a whole `fusm scan` process with the eight monitors of
 * examples/events/ssh.fusm and f = 2, on a file in the page cache, writing its rows to /dev/null.
 * Times are medians of wall-clock time, and include compiling the spec.
 *
 * rate   Ten million lines: the shared OpenSSH log over and over, and a log made here in which
 *        every line is an event, for one of 100,000 addresses at random. That log also goes to
 *        the eight monitors of counters.fusm, whose states have far more combinations.
 * keys   Three failed logins for each of 1 and of 10 million addresses, in three scattered rounds,
 *        so that every key stays in the table and is looked up cold. The time and the peak memory
 *        of a run on an empty file are taken off. The count of `root_attack` rows must be the
 *        number of addresses.
 *
 * timed.c has the other sections. */
#include "events.h"

#include "support/random.h"

#include <stdio.h>
#include <string.h>

#define TARGET_LINES_A_SECOND 3e6
#define TARGET_BYTES_A_KEY 64.0
/* What "tenfold" is taken to allow. */
#define TARGET_MEMORY_GROWTH 12.0

#define SSH_SPEC "examples/events/ssh.fusm"
#define COUNTERS_SPEC "bench/events/counters.fusm"

enum {
    RATE_KEYS = 100000,
    ROUNDS = 3,
};

struct bench_options options;

struct cost measure(const char *spec, const char *path, const char *flags)
{
    double *seconds = NEW(double, options.repeats);
    struct cost cost = {0};
    for (unsigned i = 0; i < options.repeats; i++) {
        struct bench_run run =
            bench_shell("exec fusm scan '%s' '%s' %s", bench_source_path(spec), path, flags);
        if (run.status > 1)
            bench_fail("fusm scan ended with status %d", run.status);
        seconds[i] = run.seconds;
        cost.peak_bytes = MAX(cost.peak_bytes, (double)run.peak_bytes);
    }
    cost.seconds = bench_median(seconds, options.repeats);
    free(seconds);
    return cost;
}

int format_address(char *address, size_t size, uint32_t number)
{
    number *= UINT32_C(2654435761);
    return snprintf(address, size, "%u.%u.%u.%u", number >> 24, number >> 16 & 255,
                    number >> 8 & 255, number & 255);
}

uint32_t scattered_key(size_t round, uint32_t index, uint32_t keys)
{
    static const uint64_t scatter[ROUNDS] = {1, 7368787, 15485863}; /* no factor of `keys` */
    return (uint32_t)(index * scatter[round] % keys);
}

void expect_count(const char *pattern, uint32_t count)
{
    struct text counts = bench_read_file(bench_scratch_path("counts"));
    if (!strstr(counts.bytes, bench_format("%s\t%u\n", pattern, count)))
        bench_fail("%s should count %u:\n%s", pattern, count, counts.bytes);
    text_free(&counts);
}

/* ---- Lines a second ---- */

static struct text made_log(size_t lines)
{
    static const char *const messages[] = {
        "Failed password for root from",   "Failed password for invalid user admin from",
        "Failed password for deploy from", "Accepted publickey for deploy from",
        "Received disconnect from",        "Did not receive identification string from",
    };
    struct random random = {1};
    struct text log = {0};
    for (size_t i = 0; i < lines; i++) {
        char address[16];
        format_address(address, sizeof address, random_below(&random, RATE_KEYS));
        const char *message = messages[random_below(&random, COUNT_OF(messages))];
        uint32_t process = random_below(&random, 32768);
        text_printf(&log, "Mar  3 %02zu:%02zu:%02zu gate sshd[%u]: %s %s port %u ssh2\n",
                    i / 3600 % 24, i / 60 % 60, i % 60, process, message, address,
                    1024 + random_below(&random, 60000));
    }
    return log;
}

void report_rate(const char *name, const char *spec, struct text log, double target)
{
    size_t lines = 0;
    if (log.bytes[log.size - 1] != '\n')
        text_puts(&log, "\n");
    for (size_t i = 0; i < log.size; i++)
        lines += log.bytes[i] == '\n';
    size_t times = MAX((options.quick ? 100000 : 10000000) / MAX(lines, 1), 1);
    const char *path = bench_write_scratch("rate.log", log.bytes, log.size, times);
    double megabytes = (double)(log.size * times) / 1e6;
    text_free(&log);
    double seconds = measure(spec, path, "> /dev/null").seconds,
           rate = (double)(lines * times) / seconds;
    printf("  %-22s %6.2f million lines/s %6.0f MB/s   target >= %.0f million: %s\n", name,
           rate / 1e6, megabytes / seconds, target / 1e6, bench_verdict(rate >= target));
    remove(path);
}

static void run_rate(void)
{
    puts("Lines a second, 8 monitors, one core");
    const char *real = bench_shared_path("logs/OpenSSH_2k.log");
    if (real)
        report_rate("OpenSSH log", SSH_SPEC, bench_read_file(real), TARGET_LINES_A_SECOND);
    size_t lines = options.quick ? 100000 : 500000;
    report_rate("every line an event", SSH_SPEC, made_log(lines), TARGET_LINES_A_SECOND);
    report_rate("the same, to counters", COUNTERS_SPEC, made_log(lines), TARGET_LINES_A_SECOND);
}

/* ---- Keys ---- */

/* Returns the bytes in all the keys together. */
static double write_key_log(const char *path, uint32_t keys)
{
    FILE *file = fopen(path, "w");
    if (!file)
        bench_fail("cannot write %s", path);
    double key_bytes = 0;
    for (size_t round = 0; round < ROUNDS; round++)
        for (uint32_t i = 0; i < keys; i++) {
            char address[16];
            key_bytes += format_address(address, sizeof address, scattered_key(round, i, keys));
            fprintf(file, "Failed password for root from %s\n", address);
        }
    if (ferror(file) || fclose(file) != 0)
        bench_fail("cannot write %s", path);
    return key_bytes / ROUNDS;
}

static struct cost report_keys(uint32_t keys, struct cost empty)
{
    const char *path = bench_scratch_path("keys.log");
    double key_bytes = write_key_log(path, keys);
    struct cost cost = measure(SSH_SPEC, path, "--count > counts");
    expect_count("root_attack", keys);
    remove(path);
    cost.seconds -= empty.seconds;
    cost.peak_bytes -= empty.peak_bytes;
    double overhead = (cost.peak_bytes - key_bytes) / keys;
    printf("  %8u keys %6.2f s %6.1f MB %5.1f bytes a key beyond its text   target <= %.0f: %s\n",
           keys, cost.seconds, cost.peak_bytes / 1e6, overhead, TARGET_BYTES_A_KEY,
           bench_verdict(overhead <= TARGET_BYTES_A_KEY));
    return cost;
}

void report_time_growth(struct cost small, struct cost large)
{
    double time = large.seconds / small.seconds;
    printf("  ten times the keys: %4.1f times the time     target <= %.0f: %s\n", time,
           TARGET_TIME_GROWTH, bench_verdict(time <= TARGET_TIME_GROWTH));
}

static void run_keys(void)
{
    puts("Keys that all hold a state");
    uint32_t keys = options.quick ? 50000 : 1000000;
    struct cost empty = measure(SSH_SPEC, "/dev/null", "");
    struct cost small = report_keys(keys, empty), large = report_keys(10 * keys, empty);
    double memory = large.peak_bytes / small.peak_bytes;
    printf("  ten times the keys: %4.1f times the memory   target <= %.0f: %s\n", memory,
           TARGET_MEMORY_GROWTH, bench_verdict(memory <= TARGET_MEMORY_GROWTH));
    report_time_growth(small, large);
}

int main(int argc, char **argv)
{
    options = bench_start(argc, argv,
                          (const char *const[]){"rate", "keys", "timed", "rivals", NULL}, NULL);
    if (bench_wants("keys"))
        run_keys();
    if (bench_wants("rate"))
        run_rate();
    if (bench_wants("timed"))
        run_timed();
    if (bench_wants("rivals"))
        run_rivals();
    return 0;
}
