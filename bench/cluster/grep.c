/* The paper's distributed grep: three expressions and f = 2, by replication, by its hybrid and by
 * fusion alone; and the last of those on NATS. */
#include "cluster.h"

#include "support/random.h"

#include <stdio.h>

enum {
    PIECE_LINES = 10000,
    PIECES = 200,
    QUICK_PIECES = 4,
    OUTAGES = 5, /* of two workers each */
    FUSION_WORKERS = 5,
};

struct workload {
    const char *arguments;
    double megabytes;
    size_t lines;
};

static struct workload prepare(const struct bench_options *options)
{
    size_t pieces = options->quick ? QUICK_PIECES : PIECES;
    struct random random = {2};
    struct text piece = {0};
    for (size_t line = 0; line < PIECE_LINES; line++) {
        for (uint32_t size = 50 + random_below(&random, 100); size > 0; size--)
            text_append(&piece, &"012"[random_below(&random, 3)], 1);
        text_puts(&piece, "\n");
    }
    bench_write_scratch("digits", piece.bytes, piece.size, pieces);
    struct workload workload = {
        bench_format("'%s' digits --lines --count", bench_source_path("bench/cluster/grep.fusm")),
        (double)(piece.size * pieces) / 1e6, PIECE_LINES * pieces};
    text_free(&piece);
    return workload;
}

void section_grep(const struct bench_options *options)
{
    static const char *const names[] = {"fusion", "hybrid", "replication"};
    static const char *const partners[] = {"B", "A_copy1", "A_copy1"};
    struct workload workload = prepare(options);
    struct figures scan = measure_scan(workload.arguments, options->repeats);
    printf("\nThe paper's grep on %.0f MB, without faults and with two workers killed %d times\n",
           workload.megabytes, OUTAGES);
    printf("%-12s %8s %8s %8s %8s %8s %8s %12s\n", "", "workers", "CPU s", "time s", "lost",
           "CPU s", "time s", "recovery s");
    for (size_t copies = 0; copies < COUNT_OF(names); copies++) {
        const char *arguments = bench_format("%s --copies %zu", workload.arguments, copies);
        struct figures calm = measure_run(arguments, options->repeats);
        for (size_t i = 1; i <= OUTAGES; i++) {
            size_t line = workload.lines * i / (OUTAGES + 1);
            arguments = bench_format("%s --inject kill:A@%zu --inject kill:%s@%zu", arguments, line,
                                     partners[copies], line);
        }
        struct figures faulty = measure_run(arguments, options->repeats);
        printf("%-12s %8ld %8.2f %8.2f %8ld %8.2f %8.2f %12.3f\n", names[copies], calm.workers,
               calm.cpu_seconds, calm.seconds, faulty.lost, faulty.cpu_seconds, faulty.seconds,
               faulty.recovery_seconds);
        fflush(stdout);
    }
    printf("%-12s %8s %8.2f %8.2f\n", "fusm scan", "", scan.cpu_seconds, scan.seconds);
}

/* The server picks a free port on loopback, and the script ends all that it starts. */
static const char nats_script[] =
    "PATH=$PATH:/usr/sbin\n"
    "nats-server -js -a 127.0.0.1 -p -1 -sd store --ports_file_dir . 2>server.log &\n"
    "started=$!\n"
    "trap 'kill $started 2>/dev/null; wait' EXIT\n"
    "trap 'exit 2' INT TERM HUP\n"
    "for i in $(seq 200); do grep -qs 'is ready' server.log && break; sleep 0.05; done\n"
    "url=$(grep -o 'nats://[0-9.:]*' nats-server_$started.ports) || exit 2\n"
    "workers=$1; shift\n"
    "for i in $(seq $workers); do\n"
    "    fusm worker --nats $url --job bench 2>>workers.log & started=\"$started $!\"\n"
    "done\n"
    "fusm run \"$@\" --nats $url --job bench >rows 2>said && cmp rows expected\n";

void section_nats(const struct bench_options *options)
{
    struct workload workload = prepare(options);
    measure_scan(workload.arguments, 1);
    struct figures local = measure_run(workload.arguments, options->repeats);
    bench_write_scratch("nats.sh", nats_script, sizeof nats_script - 1, 1);
    double *seconds = NEW(double, options->repeats), *cpu = NEW(double, options->repeats);
    for (unsigned i = 0; i < options->repeats; i++) {
        struct bench_run run =
            bench_shell("rm -f server.log; sh nats.sh %d %s", FUSION_WORKERS, workload.arguments);
        if (run.status != 0)
            bench_fail("the run on NATS failed; is nats-server installed?");
        seconds[i] = run.seconds;
        cpu[i] = run.cpu_seconds;
    }
    double median = bench_median(seconds, options->repeats);
    printf("\nThe same grep by fusion, with all processes on this host, start-up included\n");
    printf("%-12s %8s %8s %8s\n", "", "CPU s", "time s", "MB/s");
    printf("%-12s %8.2f %8.2f %8.0f\n", "local", local.cpu_seconds, local.seconds,
           workload.megabytes / local.seconds);
    printf("%-12s %8.2f %8.2f %8.0f\n", "NATS", bench_median(cpu, options->repeats), median,
           workload.megabytes / median);
    free(seconds);
    free(cpu);
}
