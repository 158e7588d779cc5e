/* What NATS adds to a job's processor time on the real logs, part by part. */
#include "cluster.h"

#include <stdio.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>

enum {
    COPIES = 240, /* of the logs */
    QUICK_COPIES = 2,
    KEYS = 1000000,
    ROUNDS = 4,
};

#define CPU_TARGET 2.0

enum part {
    AGENT,
    WORKERS,
    SERVER,
    ALL,
    SECONDS,
    PARTS
};

static double wait_for_cpu(pid_t pid)
{
    struct rusage usage;
    int status = 0;
    if (wait4(pid, &status, 0, &usage) != pid || status != 0)
        bench_fail("a worker failed:\n%s",
                   bench_read_file(bench_scratch_path("workers.log")).bytes);
    return (double)(usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) +
           (double)(usage.ru_utime.tv_usec + usage.ru_stime.tv_usec) / 1e6;
}

static void run_on_nats(const char *arguments, size_t workers, double *parts[PARTS],
                        unsigned repeat)
{
    struct nats_job job = job_start(workers);
    struct figures run = measure_run(bench_format("%s %s", arguments, job.flags), 1);
    parts[AGENT][repeat] = run.cpu_seconds;
    parts[SECONDS][repeat] = run.seconds;
    while (job.workers.count > 0)
        parts[WORKERS][repeat] += wait_for_cpu(vec_pop(&job.workers));
    parts[SERVER][repeat] = cpu_seconds_of(job.server);
    parts[ALL][repeat] = run.cpu_seconds + parts[WORKERS][repeat] + parts[SERVER][repeat];
    job_end(&job);
}

static void compare(const char *spec, const char *options, unsigned repeats)
{
    const char *arguments = bench_format("'%s' input.log %s", bench_source_path(spec), options);
    double *parts[PARTS];
    measure_scan(arguments, 1);
    struct figures local = measure_run(arguments, repeats);
    for (size_t part = 0; part < PARTS; part++)
        parts[part] = NEW(double, repeats);
    for (unsigned i = 0; i < repeats; i++)
        run_on_nats(arguments, (size_t)local.workers, parts, i);
    printf("%-18s %-8s %7ld %7.2f", strrchr(spec, '/') + 1, options, local.workers,
           local.cpu_seconds);
    double ratio = bench_median(parts[ALL], repeats) / local.cpu_seconds;
    for (size_t part = 0; part < PARTS; part++) {
        printf(" %7.2f", bench_median(parts[part], repeats));
        free(parts[part]);
    }
    printf(" %7.2f  at most %.0f: %s\n", ratio, CPU_TARGET, bench_verdict(ratio <= CPU_TARGET));
    fflush(stdout);
}

void section_nats(const struct bench_options *options)
{
    struct text logs = bench_shared_logs();
    size_t copies = options->quick ? QUICK_COPIES : COPIES;
    if (logs.size == 0)
        return;
    bench_write_scratch("input.log", logs.bytes, logs.size, copies);
    printf("\nCPU seconds for %.0f MB of real logs, with all processes on this host, start-up "
           "included\n",
           (double)(logs.size * copies) / 1e6);
    printf("%-27s %7s %7s %7s %7s %7s %7s %7s %7s\n", "", "workers", "local", "agent", "workers",
           "server", "NATS", "time s", "ratio");
    compare("examples/alerts.fusm", "--lines", options->repeats);
    if (!options->quick) {
        compare("examples/alerts.fusm", "", options->repeats);
        compare("examples/events/ssh.fusm", "", options->repeats);
        compare("examples/events/sshd.fusm", "", options->repeats);
        write_key_log("input.log", KEYS, ROUNDS, false);
        printf("and for %d lines that are all events, of %d keys\n", KEYS * ROUNDS, KEYS);
        compare("bench/cluster/counters.fusm", "--count", options->repeats);
    }
    remove(bench_scratch_path("input.log"));
    text_free(&logs);
}
