/* `fusm scan` as a whole process, compile time included, by the wall clock, on files that are in
 * the page cache. The large files are the sets' texts, repeated up to a gigabyte. */
#include "speed/workload.h"

#include <inttypes.h>
#include <string.h>

enum {
    LARGE_BYTES = 1000 * 1000 * 1000,
    MOST_REPEATS = 3,
    TINY_BYTES = 1000,
    STARTS = 20,
    HOSTS_TEXT_BYTES = 5 * 1000 * 1000,
};

struct input {
    const char *path;
    size_t copies, size;
};

static struct input write_input(enum corpus corpus, size_t copies)
{
    const struct text *text = corpus_text(corpus);
    const char *name = bench_format("corpus%d-%zu", (int)corpus, copies);
    return (struct input){bench_write_scratch(name, text->bytes, text->size, copies), copies,
                          copies * text->size};
}

static struct input large_input(enum corpus corpus)
{
    static struct input inputs[2];
    size_t size = corpus_text(corpus)->size;
    if (!inputs[corpus].path) {
        inputs[corpus] =
            write_input(corpus, settings.common.quick ? 10 : (LARGE_BYTES + size - 1) / size);
        bench_shell("sync '%s'", inputs[corpus].path);
    }
    return inputs[corpus];
}

/* Runs a search, which may find nothing, with its output in the scratch file `out`. */
static double run_search(const char *command)
{
    struct bench_run run = bench_shell("%s >out", command);
    if (run.status > 1)
        bench_fail("this failed: %s", command);
    return run.seconds;
}

/* The commands take turns. */
static void time_searches(const char *const *commands, size_t count, unsigned repeats,
                          double *medians)
{
    double *seconds = NEW(double, count *repeats);
    for (size_t round = 0; round < repeats; round++)
        for (size_t i = 0; i < count; i++)
            seconds[i * repeats + round] = run_search(commands[i]);
    for (size_t i = 0; i < count; i++)
        medians[i] = bench_median(seconds + i * repeats, repeats);
    free(seconds);
}

/* The sum of the last fields of the lines of a scratch file. */
static uint64_t sum_of_counts(const char *name)
{
    struct text file = bench_read_file(bench_scratch_path(name));
    uint64_t sum = 0;
    for (char *rest = file.bytes, *line = NULL; (line = strsep(&rest, "\n"));)
        sum += strtoull(strrchr(line, '\t') ? strrchr(line, '\t') : line, NULL, 10);
    text_free(&file);
    return sum;
}

/* fusm counts each pattern's lines, and ripgrep the lines that match any: the smaller job. Both
 * totals are checked against the rows that fusm prints for one copy of the text. */
static void check_counts(const struct pattern_set *set, const struct input *large)
{
    const char *once = write_input(set->corpus, 1).path;
    run_search(bench_format("fusm scan --lines -f '%s' '%s'", set->path, once));
    bench_shell("wc -l <out >rows; cut -f1 out | uniq | wc -l >lines");
    uint64_t rows = large->copies * sum_of_counts("rows"), by_fusm = sum_of_counts("by-fusm");
    uint64_t lines = large->copies * sum_of_counts("lines"), by_rg = sum_of_counts("by-rg");
    if (by_fusm != rows || by_rg != lines)
        bench_fail("the counts differ on %s: fusm prints %" PRIu64 " rows and counts %" PRIu64
                   "; they are on %" PRIu64 " lines, and ripgrep counts %" PRIu64,
                   set->name, rows, by_fusm, lines, by_rg);
}

static double measure_lines(const struct pattern_set *set)
{
    struct input large = large_input(set->corpus);
    /* ripgrep refuses an escaped colon, and lets one pattern's flags reach the next. Without
     * Unicode its \w and \b are fusm's, and faster. */
    bench_shell("sed 's/\\\\:/:/g; s/.*/(?:&)/' '%s' >for-rg", set->path);
    const char *commands[] = {
        bench_format("{ fusm scan --lines --count -f '%s' '%s' >by-fusm; }", set->path, large.path),
        bench_format("{ rg --no-config --no-unicode --text --count -f for-rg '%s' >by-rg; }",
                     large.path),
    };
    double seconds[2];
    time_searches(commands, 2, MIN(settings.common.repeats, (unsigned)MOST_REPEATS), seconds);
    check_counts(set, &large);
    printf("%-12s %6.0f %9" PRIu64 " | %7.2f %7.2f %6.2fx\n", set->name, (double)large.size * 1e-6,
           sum_of_counts("by-rg"), seconds[0], seconds[1], seconds[1] / seconds[0]);
    return seconds[1] / seconds[0];
}

void section_lines(void)
{
    printf("\nfusm scan --lines --count beside rg --count, in seconds\n"
           "%-12s %6s %9s | %7s %7s %7s\n",
           "set", "MB", "lines", "fusm", "rg", "ratio");
    struct ratios ratios = {.title = "fusm scan --lines --count, against ripgrep"};
    for (struct pattern_set *set = next_set(NULL); set; set = next_set(set))
        if (!set->multiline && (settings.only || is_headline(set)))
            ratios_add(&ratios, set->name, measure_lines(set));
    record_mean(&ratios, 1);
    chart_take(&ratios);
}

/* Forking this large program takes as long as a start, so one shell makes many. */
static const char *many_times(const char *command)
{
    return bench_format("for i in $(seq %d); do %s; done", STARTS, command);
}

/* `fusm --version` shows the time that goes into loading LLVM. */
static void start_one_literal(const char *tiny)
{
    const char *commands[] = {
        many_times(bench_format("fusm scan --lines -e 'Out of memory' '%s'", tiny)),
        many_times("fusm --version"),
        many_times(bench_format("rg --no-config 'Out of memory' '%s'", tiny))};
    double ms[3];
    time_searches(commands, 3, settings.common.repeats, ms);
    for (size_t i = 0; i < COUNT_OF(ms); i++)
        ms[i] *= 1e3 / STARTS;
    printf("\nOne literal on a tiny file, in ms\n%7s %15s %7s %7s\n%7.1f %15.1f %7.1f %6.2fx\n",
           "fusm", "of that loading", "rg", "ratio", ms[0], ms[1], ms[2], ms[2] / ms[0]);
    record_target("fusm scan of one literal on a tiny file", "< 40 ms",
                  bench_format("%.0f ms", ms[0]), ms[0] < 40);
}

void section_startup(void)
{
    const struct pattern_set *set = find_set(settings.common.shared ? "alerts" : "inner");
    const char *tiny = bench_write_scratch("tiny", corpus_text(CORPUS_LOGS)->bytes, TINY_BYTES, 1);
    const char *command = bench_format("fusm scan -f '%s' '%s'", set->path, tiny);
    double seconds = 0;
    time_searches(&command, 1, settings.common.repeats, &seconds);
    record_target(bench_format("fusm scan of %zu patterns (%s) on a tiny file", set->regexes.count,
                               set->name),
                  "< 0.3 s", bench_format("%.2f s", seconds), seconds < 0.3);
    start_one_literal(tiny);
}

/* The time on an empty input, which is the compiler's, is taken off both of the others. GNU time
 * reads the peak memory, since a child of this program would start with this program's. */
void section_scaling(void)
{
    const struct pattern_set *set = find_set(settings.common.shared ? "shapes" : "fields");
    size_t copies = settings.common.quick ? 1 : 3;
    const struct input inputs[] = {write_input(CORPUS_LOGS, 0), write_input(CORPUS_LOGS, copies),
                                   write_input(CORPUS_LOGS, 10 * copies)};
    const char *commands[3];
    for (size_t i = 0; i < 3; i++) {
        bench_shell("sync '%s'", inputs[i].path);
        commands[i] = bench_format("env time -q -f %%M -o peak%zu fusm scan --count -f '%s' '%s'",
                                   i, set->path, inputs[i].path);
    }
    double seconds[3], peak[3];
    time_searches(commands, 3, settings.common.repeats, seconds);
    printf("\nfusm scan --count as the input grows\n%6s %8s %9s\n", "MB", "seconds", "peak MiB");
    for (size_t i = 0; i < 3; i++) {
        peak[i] = (double)sum_of_counts(bench_format("peak%zu", i)) / 1024;
        printf("%6.0f %8.3f %9.1f\n", (double)inputs[i].size * 1e-6, seconds[i], peak[i]);
    }
    double growth = (seconds[2] - seconds[0]) / (seconds[1] - seconds[0]);
    record_target("ten times the input: time", "about 10x", bench_format("%.1fx", growth),
                  growth > 0 && growth <= 13);
    record_target("ten times the input: peak memory", "no more",
                  bench_format("%.2fx", peak[2] / peak[1]), peak[2] <= 1.02 * peak[1]);
}

/* One name in a hundred is put into the logs. grep is given the names as fixed strings. */
static double measure_hosts(size_t count, double *peak)
{
    struct text hosts = generate_hosts(count, corpus_text(CORPUS_PROSE));
    const struct text *logs = corpus_text(CORPUS_LOGS);
    bench_write_scratch("hosts", hosts.bytes, hosts.size, 1);
    bench_write_scratch("visits", logs->bytes, MIN(logs->size, HOSTS_TEXT_BYTES), 1);
    text_free(&hosts);
    bench_shell("tr -d '\\\\' <hosts >fixed && sed -n '1~100s/.*/\\nGET &/p' fixed >>visits");
    const char *commands[] = {
        "{ env time -q -f %M -o peak fusm scan --lines -f hosts visits >by-fusm; }",
        "{ LC_ALL=C grep -anFf fixed visits >by-grep; }"};
    double seconds[2];
    time_searches(commands, 2, MIN(settings.common.repeats, (unsigned)MOST_REPEATS), seconds);
    if (bench_shell(
            "test -s by-grep && cut -d: -f1 by-grep >lines && cut -f1 by-fusm | uniq | cmp lines")
            .status != 0)
        bench_fail("fusm and grep find different lines for %zu host names", count);
    *peak = (double)sum_of_counts("peak") * 1024e-6;
    printf("%8zu | %7.2f %7.2f | %7.0f\n", count, seconds[0], seconds[1], *peak);
    return seconds[0];
}

void section_hosts(void)
{
    printf(
        "\nHost names under fusm scan --lines, beside grep -F, in seconds\n%8s | %7s %7s | %7s\n",
        "names", "fusm", "grep", "peak MB");
    size_t count = settings.common.quick ? 1000 : 50000;
    double peak = 0, few = measure_hosts(count, &peak), many = measure_hosts(10 * count, &peak);
    record_target(bench_format("%zu host names", count), "<= 3 s", bench_format("%.2f s", few),
                  few <= 3);
    record_target("ten times as many: time", "<= 30 s", bench_format("%.2f s", many), many <= 30);
    record_target("ten times as many: peak memory", "<= 2 GB", bench_format("%.2f GB", peak * 1e-3),
                  peak <= 2000);
}
