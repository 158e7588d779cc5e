/* Captures beside PCRE2's JIT, in one process, on text in memory. Times are medians of processor
 * time, with the engines taking turns, and leave out compiling. Both must find the same groups.
 *
 * logs   One regex at a time, on every line of a shared log, over and over. Without the shared
 *        folder, all run on an example log, which few of them match.
 * uap    The 1,148 user-agent regexes on uap.input: every match of every one. fusm_feed reads the
 *        text first, and fusm_each_capture gets the lines that it reports.
 *
 * Beside each is `fusm scan --lines --captures --count` on a file of the same text: the time of the
 * whole process, less that of one on an empty file, which is given as the time to start. */
#include "captures/engines.h"

#include <stdio.h>
#include <string.h>

#define TARGET_ON_LOGS 1.0
#define TARGET_ON_UAP 5.0

enum {
    COPIES = 8 /* of the text in the file, so that starting is a small part of the time */
};

struct contest {
    const char *name;
    string_vec regexes;
    struct text text;
    struct findings (*ours)(struct ours *ours, struct text text);
    double target;
};

static const struct {
    const char *name, *log, *regex;
} log_cases[] = {
    {"syslog", "logs/Linux_2k.log",
     "^(?<time>\\w{3} [ \\d]\\d \\d\\d:\\d\\d:\\d\\d) (?<host>\\S+) (?<program>[^:\\[]+)"
     "(?:\\[(?<pid>\\d+)\\])?: (?<message>.*)$"},
    {"sshd failure", "logs/OpenSSH_2k.log",
     "^(\\S+ +){4}sshd\\[\\d+\\]: Failed \\S+ for (?<user>.*) from (?<addr>\\S+) port \\d+ ssh2$"},
    {"HTTP request", "logs/OpenStack_2k.log",
     "(?<client>[\\d.]+) \"(?<method>[A-Z]+) (?<path>[^ \"]+) HTTP/[\\d.]+\" status: "
     "(?<status>\\d+) len: (?<length>\\d+) time: (?<seconds>[\\d.]+)"},
    {"Hadoop", "logs/Hadoop_2k.log",
     "^(\\d{4}-\\d\\d-\\d\\d) ([\\d:,]+) (INFO|WARN|ERROR|FATAL) \\[(.*?)\\] ([\\w.$]+): (.*)$"},
    {"key=value", "logs/Android_2k.log", "(\\w+)=(?:\"([^\"]*)\"|([^\\s,]+))"},
    {"address", "logs/HDFS_2k.log", "(\\d{1,3}(?:\\.\\d{1,3}){3})(?::(\\d+))?"},
};

static struct bench_options options;

/* The file's lines, each ending in LF alone, over and over until they fill `size`. */
static struct text load_lines(const char *path, size_t size)
{
    struct text file = bench_read_file(path), lines = {0};
    do
        for (const char *at = file.bytes; *at; at += strspn(at, "\r\n")) {
            text_append(&lines, at, strcspn(at, "\r\n"));
            text_puts(&lines, "\n");
            at += strcspn(at, "\r\n");
        }
    while (lines.size < size && lines.size > 0);
    text_free(&file);
    return lines;
}

/* Gives the seconds of PCRE2 and of fusm, and returns the number of matches. */
static size_t race(const struct contest *contest, double seconds[2])
{
    struct ours *ours = ours_new(&contest->regexes);
    struct peer *peer = peer_new(&contest->regexes);
    double *times = NEW(double, (size_t)2 * options.repeats);
    struct findings theirs = {0};
    for (unsigned i = 0; i < options.repeats; i++) {
        double start = bench_cpu_now();
        theirs = peer_each_line(peer, contest->text);
        times[i] = bench_cpu_now() - start;
        struct findings found = contest->ours(ours, contest->text);
        times[options.repeats + i] = bench_cpu_now() - start - times[i];
        if (found.matches != theirs.matches || found.sum != theirs.sum)
            bench_fail("the engines find different groups for %s", contest->name);
    }
    seconds[0] = bench_median(times, options.repeats);
    seconds[1] = bench_median(times + options.repeats, options.repeats);
    free(times);
    peer_free(peer);
    ours_free(ours);
    return theirs.matches;
}

/* It leaves its rows in the scratch file `counts`. */
static double time_scan(const char *path)
{
    double *times = NEW(double, options.repeats);
    for (unsigned i = 0; i < options.repeats; i++) {
        struct bench_run run =
            bench_shell("exec fusm scan --lines --captures --count -f regexes '%s' > counts", path);
        if (run.status > 1)
            bench_fail("fusm scan ended with status %d", run.status);
        times[i] = run.cpu_seconds;
    }
    double seconds = bench_median(times, options.repeats);
    free(times);
    return seconds;
}

static size_t sum_of_counts(void)
{
    struct text counts = bench_read_file(bench_scratch_path("counts"));
    size_t sum = 0;
    for (const char *at = counts.bytes; (at = strchr(at, '\t')); at++)
        sum += strtoul(at + 1, NULL, 10);
    text_free(&counts);
    return sum;
}

static void report_scan(const struct contest *contest, size_t matches, double peer_seconds)
{
    struct text list = {0};
    vec_each (regex, &contest->regexes)
        text_printf(&list, "%s\n", *regex);
    bench_write_scratch("regexes", list.bytes, list.size, 1);
    text_free(&list);
    const char *path = bench_write_scratch("text", contest->text.bytes, contest->text.size, COPIES);
    double start = time_scan("/dev/null"), seconds = (time_scan(path) - start) / COPIES;
    if (sum_of_counts() != COPIES * matches)
        bench_fail("fusm scan counts other matches for %s", contest->name);
    if (!options.quick)
        printf("   fusm scan %5.2fx, after %.2f s to start", peer_seconds / seconds, start);
    putchar('\n');
}

static void report(const struct contest *contest)
{
    double seconds[2];
    size_t matches = race(contest, seconds);
    double megabytes = (double)contest->text.size / 1e6, ratio = seconds[0] / seconds[1];
    printf("  %-13s PCRE2-JIT %7.1f MB/s   fusm %7.1f MB/s %5.2fx   target >= %.0fx: %s",
           contest->name, megabytes / seconds[0], megabytes / seconds[1], ratio, contest->target,
           bench_verdict(ratio >= contest->target));
    report_scan(contest, matches, seconds[0]);
}

static void run_logs(void)
{
    puts("One log-parsing regex, one core");
    for (size_t i = 0; i < COUNT_OF(log_cases); i++) {
        const char *regex = log_cases[i].regex;
        const char *path = options.shared ? bench_shared_path(log_cases[i].log)
                                          : bench_source_path("examples/events/ssh.log");
        struct text text = load_lines(path, options.quick ? 1 : 32 << 20);
        report(&(struct contest){
            log_cases[i].name, {&regex, 1, 1}, text, ours_each_line, TARGET_ON_LOGS});
        text_free(&text);
    }
}

static void run_uap(void)
{
    puts("A whole rule set, one core");
    const char *path = bench_shared_path("rules/uap.txt");
    if (!path)
        return;
    struct text rules = load_lines(path, 1);
    struct text text = load_lines(bench_shared_path("rules/uap.input"), 1);
    string_vec regexes = {0};
    for (char *rest = rules.bytes; rest && *rest && !(options.quick && regexes.count == 100);)
        vec_push(&regexes, strsep(&rest, "\n"));
    report(&(struct contest){"uap", regexes, text, ours_feed_first, TARGET_ON_UAP});
    vec_free(&regexes);
    text_free(&rules);
    text_free(&text);
}

int main(int argc, char **argv)
{
    options = bench_start(argc, argv, (const char *const[]){"logs", "uap", NULL}, NULL);
    if (bench_wants("logs"))
        run_logs();
    if (bench_wants("uap"))
        run_uap();
    return 0;
}
