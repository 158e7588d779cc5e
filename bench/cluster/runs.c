/* Runs fusm, and reads its journal. */
#include "cluster.h"

#include <jansson.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* The caller releases the array. */
static json_t *read_journal(void)
{
    struct text text = bench_read_file(bench_scratch_path("journal"));
    json_t *events = json_array();
    for (const char *line = text.bytes, *end = NULL; line && (end = strchr(line, '\n'));
         line = end + 1)
        json_array_append_new(events, json_loadb(line, (size_t)(end - line), 0, NULL));
    text_free(&text);
    return events;
}

static bool is_kind(const json_t *event, const char *kind)
{
    return strcmp(json_string_value(json_object_get(event, "event")), kind) == 0;
}

static long number_of(const json_t *event, const char *field)
{
    return (long)json_integer_value(json_object_get(event, field));
}

static void take_journal(struct figures *figures, double *recovery_seconds)
{
    json_t *events = read_journal();
    for (size_t i = 0; i < json_array_size(events); i++) {
        const json_t *event = json_array_get(events, i);
        if (is_kind(event, "recovered"))
            *recovery_seconds = MAX(*recovery_seconds, (double)number_of(event, "took_ms") / 1000);
        if (is_kind(event, "finished")) {
            figures->workers = number_of(event, "workers");
            figures->lost = number_of(event, "lost");
        }
    }
    json_decref(events);
}

void check_rows(int status, const char *command)
{
    if (status != 0)
        bench_fail("%s failed:\n%s", command, bench_read_file(bench_scratch_path("said")).bytes);
    if (bench_shell("cmp -s rows expected").status != 0)
        bench_fail("%s printed other rows than fusm scan", command);
}

static struct figures measure(const char *command, bool is_run, unsigned repeats)
{
    struct figures figures = {0};
    double *seconds = NEW(double, repeats), *cpu = NEW(double, repeats);
    double *recovery = NEW(double, repeats);
    for (unsigned i = 0; i < repeats; i++) {
        struct bench_run run = bench_shell("%s", command);
        seconds[i] = run.seconds;
        cpu[i] = run.cpu_seconds;
        if (is_run) {
            check_rows(run.status, command);
            take_journal(&figures, &recovery[i]);
        } else if (run.status != 0) {
            bench_fail("%s failed", command);
        }
    }
    figures.seconds = bench_median(seconds, repeats);
    figures.cpu_seconds = bench_median(cpu, repeats);
    figures.recovery_seconds = bench_median(recovery, repeats);
    free(seconds);
    free(cpu);
    free(recovery);
    return figures;
}

struct figures measure_scan(const char *arguments, unsigned repeats)
{
    return measure(bench_format("fusm scan %s >expected 2>said", arguments), false, repeats);
}

static const char *run_command(const char *arguments)
{
    return bench_format("fusm run %s --journal journal >rows 2>said", arguments);
}

struct figures measure_run(const char *arguments, unsigned repeats)
{
    return measure(run_command(arguments), true, repeats);
}

/* ---- Memory ---- */

off_t size_of(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 ? status.st_size : -1;
}

/* The kernel's proportional set size. */
static double bytes_held(long pid)
{
    FILE *file = fopen(bench_format("/proc/%ld/smaps_rollup", pid), "r");
    for (char line[256]; file && fgets(line, sizeof line, file);)
        if (strncmp(line, "Pss:", strlen("Pss:")) == 0) {
            fclose(file);
            return strtod(line + strlen("Pss:"), NULL) * 1024;
        }
    bench_fail("cannot tell the memory of process %ld", pid);
}

static double bytes_held_by_all(void)
{
    struct text agent = bench_read_file(bench_scratch_path("pid"));
    double bytes = bytes_held(strtol(agent.bytes, NULL, 10));
    json_t *events = read_journal();
    for (size_t i = 0; i < json_array_size(events); i++)
        if (is_kind(json_array_get(events, i), "worker_up"))
            bytes += bytes_held(number_of(json_array_get(events, i), "pid"));
    json_decref(events);
    text_free(&agent);
    return bytes;
}

/* The input stays open until the last row is out and the memory has been read. */
double measure_memory(const char *arguments, const char *input)
{
    const char *rows = bench_write_scratch("rows", "", 0, 1), *command = run_command(arguments);
    FILE *hold = popen(bench_format("cd '%s' && cat %s - | sh -c 'echo $$ >pid; exec \"$@\"' - %s",
                                    bench_scratch_path(""), input, command),
                       "w");
    if (!hold)
        bench_fail("cannot run %s", command);
    off_t whole = size_of(bench_scratch_path("expected"));
    for (double start = bench_now(); size_of(rows) < whole; usleep(20000))
        if (bench_now() - start > PATIENCE_SECONDS)
            bench_fail("%s does not finish", command);
    double bytes = bytes_held_by_all();
    check_rows(pclose(hold), command);
    return bytes;
}
