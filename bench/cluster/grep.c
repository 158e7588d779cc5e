/* The paper's distributed grep: three expressions and f = 2, by replication, by its hybrid and by
 * fusion alone. */
#include "cluster.h"

#include "support/random.h"

#include <stdio.h>

enum {
    PIECE_LINES = 10000,
    PIECES = 200,
    QUICK_PIECES = 4,
    OUTAGES = 5, /* of two workers each */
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
