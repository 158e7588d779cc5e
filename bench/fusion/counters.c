/* Counters, each of a byte of its own: what their code costs, beside the search on the same ones.
 */
#include "fusion/codes/linear_code.h"
#include "fusion/subject.h"
#include "support/bits.h"

struct row {
    size_t backups, index_bytes;
    unsigned bits;
    struct costs costs;
};

static size_t index_bytes(const struct fusion *fusion)
{
    struct text bytes = {0};
    fusion_write_index(fusion, false, &bytes);
    fusion_write_code(fusion, false, &bytes);
    size_t size = bytes.size;
    text_free(&bytes);
    return size;
}

static struct row measure(unsigned count, unsigned modulus, struct fusion_options options)
{
    struct text spec = {0}, input = random_events(count);
    write_counters(&spec, count, modulus);
    struct subject subject;
    subject_open_text(&subject, &spec, options);
    const struct fusion *fusion = &subject.fusion;
    const struct fusion_group *coded = fusion_coded_group(fusion);
    struct row row = {fusion->backups.count, index_bytes(fusion),
                      .costs = subject_costs(&subject, &input, NULL, NULL)};
    vec_each (backup, &fusion->backups)
        row.bits += bits_for(backup->machine->states);
    uint64_t least = coded ? linear_code_least_bits(coded->code, options.faults, 0) : 0;
    printf("%8u %7u %2u %-6s %7zu %4u %5s %9.1f %8.1f %8.0f %9.0f %12s\n", count, modulus,
           options.faults, coded ? "code" : "search", row.backups, row.bits,
           coded ? bench_format("%ju", (uintmax_t)least) : "", (double)row.index_bytes / 1024,
           1e3 * subject.fuse_seconds, row.costs.check, row.costs.crashes,
           options.faults > 1 ? bench_format("%.0f", row.costs.lies) : "");
    subject_close(&subject);
    text_free(&spec);
    text_free(&input);
    return row;
}

static double build_seconds(unsigned faults)
{
    double *seconds = NEW(double, settings.repeats);
    for (unsigned repeat = 0; repeat < settings.repeats; repeat++) {
        struct bench_run run = bench_shell("fusm build '%s' --faults %u",
                                           bench_source_path("examples/sensors.fusm"), faults);
        if (run.status != 0)
            bench_fail("cannot build the sensors");
        seconds[repeat] = run.seconds;
    }
    double median = bench_median(seconds, settings.repeats);
    free(seconds);
    return median;
}

static void judge(unsigned faults, struct row row, unsigned most_bits)
{
    double seconds = build_seconds(faults);
    printf("f = %u: %u backups of at most %u bits  %s; index under 64 KiB  %s; ", faults, faults,
           most_bits, bench_verdict(row.backups == faults && row.bits <= most_bits),
           bench_verdict(row.index_bytes < 64 << 10));
    printf("fusm build %.2f s < 1  %s\n", seconds, bench_verdict(seconds < 1));
}

void section_counters(void)
{
    static const unsigned others[][3] = {{250, 2, 2}, {100, 4, 2},   {100, 6, 2}, {100, 7, 3},
                                         {100, 3, 8}, {100, 101, 4}, {32, 256, 2}};
    puts("Counters, each of a byte of its own; nanoseconds to check, and to repair");
    printf("%8s %7s %2s %-6s %7s %4s %5s %9s %8s %8s %9s %12s\n", "counters", "modulus", "f", "by",
           "backups", "bits", "bound", "index KiB", "fuse ms", "check", "f lost", "f / 2 wrong");
    struct row one = measure(32, 3, (struct fusion_options){.faults = 1});
    struct row two = measure(100, 3, (struct fusion_options){.faults = 2});
    struct row four = measure(100, 3, (struct fusion_options){.faults = 4});
    for (size_t i = 0; i < COUNT_OF(others) && !settings.quick; i++)
        measure(others[i][0], others[i][1], (struct fusion_options){.faults = others[i][2]});
    for (unsigned faults = 2; faults <= 4 && !settings.quick; faults += 2)
        measure(100, 3, (struct fusion_options){faults, .method = METHOD_SEARCH});

    printf("32 counters modulo 3, f = 1: one backup of 2 bits  %s\n",
           bench_verdict(one.backups == 1 && one.bits == 2));
    puts("100 counters modulo 3, with no special flag");
    judge(2, two, 10);
    judge(4, four, 32);
    printf("check            %6.1f ns  < 100   %s\n", two.costs.check,
           bench_verdict(two.costs.check < 100));
    printf("recover 2 lost   %6.1f ns  < 1000  %s\n", two.costs.crashes,
           bench_verdict(two.costs.crashes < 1000));
}
