/* Timed monitors, with the five of examples/events/sshd.fusm and f = 2.
 *
 * timed   The rate on the shared OpenSSH log, with a new date each time round, and on a made log in
 *         which every line is an event for one of 100,000 addresses, at 200 lines a second. Then
 *         three failed logins in ten minutes for each of 100,000 and of a million addresses. Then
 *         logs in which every line has a new address, at 100 a second.
 *
 * rivals  One rule, ten failures from an address in ten minutes, on the OpenSSH log. sec goes by
 *         the wall clock and not by the log's times, and fail2ban-regex only finds the failures.
 *         The time that each takes on an empty file is taken off. */
#include "events.h"

#include "support/random.h"

#include <stdio.h>
#include <string.h>
#include <time.h>

#define TARGET_LINES_A_SECOND 2e6
#define TARGET_MILLION_KEYS_BYTES 200e6
/* What "flat" is taken to allow, from a log to one ten times as long. */
#define TARGET_FLAT 1.1

#define SSHD_SPEC "examples/events/sshd.fusm"
#define ROOT_FAILS "Failed password for root"

enum {
    DAY = 24 * 60 * 60,
    DAYS = 365,
    DATE_SIZE = sizeof "Jan  1" - 1,
};

static void append_stamp(struct text *log, time_t second, size_t size)
{
    char stamp[32];
    struct tm parts;
    strftime(stamp, sizeof stamp, "%b %e %T", gmtime_r(&second, &parts));
    text_append(log, stamp, MIN(size, strlen(stamp)));
}

static void append_login(struct text *log, time_t second, const char *message, uint32_t key)
{
    char address[16];
    format_address(address, sizeof address, key);
    append_stamp(log, second, SIZE_MAX);
    text_printf(log, " gate sshd[%u]: %s from %s port %u ssh2\n", key % 32768, message, address,
                1024 + key % 60000);
}

/* The log, which covers some hours of a day, once for each of so many days. */
static struct text daily(const char *path, size_t days)
{
    struct text real = bench_read_file(path), log = {0};
    text_puts(&real, "\n");
    for (size_t day = 0; day < days; day++)
        for (const char *line = real.bytes; strlen(line) > DATE_SIZE;
             line = strchr(line, '\n') + 1) {
            append_stamp(&log, (time_t)(day * DAY), DATE_SIZE);
            text_append(&log, line + DATE_SIZE, strcspn(line, "\n") + 1 - DATE_SIZE);
        }
    text_free(&real);
    return log;
}

static struct text all_events(size_t lines)
{
    static const char *const messages[] = {ROOT_FAILS, "Failed password for invalid user admin",
                                           "Failed password for deploy",
                                           "Accepted publickey for deploy"};
    struct random random = {1};
    struct text log = {0};
    for (size_t i = 0; i < lines; i++) {
        const char *message = messages[random_below(&random, COUNT_OF(messages))];
        append_login(&log, (time_t)(i / 200), message, random_below(&random, 100000));
    }
    /* So that the log, when it comes round again, is of the next year. */
    append_login(&log, (time_t)DAYS / 2 * DAY, ROOT_FAILS, 0);
    append_login(&log, (time_t)DAYS / 2 * DAY, ROOT_FAILS, 0);
    return log;
}

/* Scans `rounds` failures for each key. The log is written in pieces, so that this process, whose
 * memory the scan starts with, stays small. */
static struct cost measure_failures(uint32_t keys, size_t rounds, uint32_t lines_a_second)
{
    const char *path = bench_scratch_path("timed.log");
    FILE *file = fopen(path, "w");
    struct text line = {0};
    for (size_t i = 0; file && i < rounds * keys; i++) {
        line.size = 0;
        append_login(&line, (time_t)(i / lines_a_second), ROOT_FAILS,
                     scattered_key(i / keys, (uint32_t)(i % keys), keys));
        fputs(line.bytes, file);
    }
    if (!file || ferror(file) || fclose(file) != 0)
        bench_fail("cannot write %s", path);
    text_free(&line);
    struct cost cost = measure(SSHD_SPEC, path, "--count > counts");
    expect_count("root_attack", rounds == 3 ? keys : 0);
    remove(path);
    return cost;
}

static void report_keys(void)
{
    uint32_t keys = options.quick ? 100000 : 1000000;
    struct cost empty = measure(SSHD_SPEC, "/dev/null", "");
    struct cost small = measure_failures(keys / 10, 3, keys / 1000);
    struct cost large = measure_failures(keys, 3, keys / 100);
    printf("  %u keys of three failures: %.0f MB for the whole process   target <= %.0f: %s\n",
           keys, large.peak_bytes / 1e6, TARGET_MILLION_KEYS_BYTES / 1e6,
           bench_verdict(large.peak_bytes <= TARGET_MILLION_KEYS_BYTES));
    small.seconds -= empty.seconds;
    large.seconds -= empty.seconds;
    report_time_growth(small, large);

    double first = measure_failures(keys / 2, 1, 100).peak_bytes;
    double second = measure_failures(5 * keys, 1, 100).peak_bytes;
    printf("  ever new keys: %.0f MB after %u, and %.0f MB after %u   target <= %.1f times: %s\n",
           first / 1e6, keys / 2, second / 1e6, 5 * keys, TARGET_FLAT,
           bench_verdict(second <= TARGET_FLAT * first));
}

void run_timed(void)
{
    puts("Timed monitors: sshd.fusm, one core");
    report_keys();
    const char *real = bench_shared_path("logs/OpenSSH_2k.log");
    if (real)
        report_rate("OpenSSH log", SSHD_SPEC, daily(real, options.quick ? 50 : DAYS),
                    TARGET_LINES_A_SECOND);
    report_rate("every line an event", SSHD_SPEC, all_events(options.quick ? 99000 : 990000),
                TARGET_LINES_A_SECOND);
}

/* ---- Rivals ---- */

#define FAILURE "sshd\\[\\d+\\]: Failed \\S+ for .* from "

static double seconds_of(const char *command, const char *log)
{
    struct bench_run run = bench_shell("LOG=%s; %s >rows", log, command);
    if (run.status > 1)
        bench_fail("'%s' ended with status %d", command, run.status);
    return run.seconds;
}

static void report_rival(const char *program, const char *command, const char *log, size_t lines)
{
    if (bench_shell("command -v %s >/dev/null", program).status != 0) {
        printf("  %-22s skipped: it is not installed\n", program);
        return;
    }
    double seconds = seconds_of(command, log) - seconds_of(command, "empty.log");
    printf("  %-22s %6.2f million lines/s\n", program, (double)lines / seconds / 1e6);
}

void run_rivals(void)
{
    static const char spec[] =
        "time auto; event fail = /^.{15} \\S+ " FAILURE "(?<addr>\\S+) port \\d+ ssh2$/;\n"
        "pattern brute = fail, count 10, within 10m, throttle 10m, by addr;\n";
    static const char rule[] =
        "type=SingleWithThreshold\nptype=RegExp\npattern=^.{15} \\S+ " FAILURE
        "(\\S+) port \\d+ ssh2\\r?$\ndesc=brute $1\naction=write - %s\n"
        "window=600\nthresh=10\n";
    puts("One rule on the OpenSSH log, beside other programs");
    const char *real = bench_shared_path("logs/OpenSSH_2k.log");
    if (!real)
        return;
    size_t days = options.quick ? 10 : 100, longer = options.quick ? 10 : 30, lines = 2000 * days;
    struct text log = daily(real, days);
    bench_write_scratch("rival.log", log.bytes, log.size, 1);
    bench_write_scratch("long.log", log.bytes, log.size, longer);
    text_free(&log);
    bench_write_scratch("empty.log", "", 0, 1);
    bench_write_scratch("brute.fusm", spec, sizeof spec - 1, 1);
    bench_write_scratch("brute.sec", rule, sizeof rule - 1, 1);
    report_rival("fusm", "fusm scan brute.fusm $LOG", "long.log", lines * longer);
    report_rival("sec", "sec --conf=brute.sec --input=$LOG --notail --debug=1", "rival.log", lines);
    report_rival("fail2ban-regex",
                 "fail2ban-regex --print-no-missed ./$LOG '^\\s*\\S+ " FAILURE
                 "<ADDR> port \\d+ ssh2\\s*$'",
                 "rival.log", lines);
    remove(bench_scratch_path("long.log"));
}
