/* What checkpoints cost, and how soon a standby is at work, with a million keys. */
#include "cluster.h"

#include <signal.h>
#include <stdio.h>
#include <unistd.h>

enum {
    KEYS = 1000000,
    QUICK_KEYS = 20000,
    ROUNDS = 24,
    STANDBY_ROUNDS = 6,
    LEASE_MS = 1000,
    WORKERS = 10,
};

#define COST_TARGET 0.05
#define TAKEOVER_TARGET_SECONDS 1.0
/* A lease is renewed four times in its length, so it cannot end sooner after its agent's death. */
#define LEAST_LEASE_SECONDS (0.75 * LEASE_MS / 1000)

static double time_once(const char *command, const char *options)
{
    bench_shell("rm -f state rows");
    struct bench_run run =
        bench_shell("fusm %s --state state --output rows %s 2>said", command, options);
    check_rows(run.status, command);
    return run.seconds;
}

/* Both runs save their states at the end. They take turns, so that a busy spell hits both. */
static void compare(const char *name, const char *command, const char *spec, unsigned repeats)
{
    const char *arguments = bench_format("'%s' keys.log", bench_source_path(spec));
    double *plain = NEW(double, repeats), *resuming = NEW(double, repeats);
    if (bench_shell("rm -f state; fusm scan %s --state state >expected", arguments).status != 0)
        bench_fail("cannot scan %s", arguments);
    for (unsigned i = 0; i < repeats; i++) {
        plain[i] = time_once(bench_format("%s %s", command, arguments), "");
        resuming[i] = time_once(bench_format("%s %s", command, arguments), "--resume");
    }
    double without = bench_median(plain, repeats), with = bench_median(resuming, repeats);
    printf("%-5s %-8s %10.2f %10.2f %9.1f%%  under %.0f%%: %s\n", command, name, without, with,
           100 * (1 - without / with), 100 * COST_TARGET,
           bench_verdict(1 - without / with < COST_TARGET));
    fflush(stdout);
    free(plain);
    free(resuming);
}

void section_resume(const struct bench_options *options)
{
    uint32_t keys = options->quick ? QUICK_KEYS : KEYS;
    unsigned rounds = options->quick ? STANDBY_ROUNDS : ROUNDS;
    write_key_log("keys.log", keys, rounds, false);
    printf("\nSeconds for %u keys with %u events each\n%-14s %10s %10s %10s\n", keys, rounds, "",
           "--state", "--resume", "cost");
    compare("counters", "scan", "bench/cluster/counters.fusm", options->repeats);
    compare("counters", "run", "bench/cluster/counters.fusm", options->repeats);
    if (!options->quick) {
        write_key_log("keys.log", keys, rounds / 4, true);
        printf("and with %u\n", rounds / 4);
        compare("timed", "scan", "bench/cluster/timed.fusm", options->repeats);
    }
    remove(bench_scratch_path("keys.log"));
}

/* ---- A standby ---- */

static void await_rows(off_t size)
{
    const char *rows = bench_scratch_path("rows");
    for (double start = bench_now(); size_of(rows) < size; usleep(1000))
        if (bench_now() - start > PATIENCE_SECONDS)
            bench_fail("no more rows come:\n%s", bench_read_file(bench_scratch_path("said")).bytes);
}

/* The agent is killed at full speed, once the workers hold all keys. Returns the seconds from then
 * until the output grows. */
static double take_over(const char *spec)
{
    struct nats_job job = job_start(WORKERS);
    const char *command = bench_format(
        "fusm run '%s' live.log --follow --output rows --timeout %d %s", spec, LEASE_MS, job.flags);
    off_t whole = size_of(bench_scratch_path("expected"));
    bench_shell("rm -f rows said; : >live.log");
    pid_t agent = start_child(bench_format("%s --journal journal 2>>said", command));
    pid_t standby = start_child(bench_format("%s --standby 2>>said", command));
    await_shell("grep -qs 'standing by' said");
    bench_shell("head -n -1000 keys.log >>live.log");
    await_rows(whole / 4 * 3);
    end_child(agent);
    double death = bench_now();
    off_t size = size_of(bench_scratch_path("rows"));
    bench_shell("tail -n 1000 keys.log >>live.log");
    await_rows(size + 1);
    double seconds = bench_now() - death;
    await_rows(whole);
    end_child(standby);
    check_rows(0, command);
    job_end(&job);
    return seconds;
}

void section_standby(const struct bench_options *options)
{
    uint32_t keys = options->quick ? QUICK_KEYS : KEYS;
    const char *spec = bench_source_path("bench/cluster/counters.fusm");
    double *seconds = NEW(double, options->repeats);
    write_key_log("keys.log", keys, STANDBY_ROUNDS, false);
    measure_scan(bench_format("'%s' keys.log", spec), 1);
    for (unsigned i = 0; i < options->repeats; i++)
        seconds[i] = take_over(spec);
    double median = bench_median(seconds, options->repeats), bound = median - LEAST_LEASE_SECONDS;
    printf("\nWith %u keys and a lease of %d ms, a standby's first new row comes %.2f s after the "
           "agent's death,\n"
           "and so at most %.2f s after the lease's end (within %.0f s: %s)\n",
           keys, LEASE_MS, median, bound, TAKEOVER_TARGET_SECONDS,
           bench_verdict(bound <= TAKEOVER_TARGET_SECONDS));
    free(seconds);
    bench_shell("rm keys.log live.log");
}
