/* On random specs and logs, every way to run timed monitors gives the naive twin's rows. Set
 * FUSM_MONITOR_SEEDS to try more. */
#include "cluster/simulation.h"
#include "monitor/random_case.h"

#include <unistd.h>

enum {
    SEEDS = 30,
    LINES = 250,
};

typedef void way(const struct random_case *sample, const struct text *expected, uint64_t seed);

static void try_seeds(way *run, uint64_t first, uint64_t count)
{
    const char *more = getenv("FUSM_MONITOR_SEEDS");
    size_t row_bytes = 0;
    count = more ? strtoull(more, NULL, 10) : count;
    for (uint64_t seed = first; seed < first + count; seed++) {
        struct random_case sample = random_case_new(seed, LINES);
        struct text expected = naive_rows(&sample);
        write_text("case.fusm", sample.spec.bytes);
        run(&sample, &expected, seed);
        row_bytes += expected.size;
        text_free(&expected);
        random_case_free(&sample);
    }
    assert_true(row_bytes > 200 * count);
}

static void expect(const struct random_case *sample, struct text *rows, const struct text *expected)
{
    text_puts(rows, "");
    if (strcmp(rows->bytes, expected->bytes) != 0)
        fprintf(stderr, "%s%s", sample->spec.bytes, sample->log.bytes);
    assert_same_rows(rows, expected);
}

/* ---- Scans ---- */

static struct text without_line_numbers(const struct text *rows)
{
    struct text bare = {0};
    text_puts(&bare, "");
    for (const char *row = rows->bytes; row && *row; row = strchr(row, '\n') + 1)
        text_append(&bare, strchr(row, '\t'), strcspn(strchr(row, '\t'), "\n") + 1);
    return bare;
}

static void scan_in_pieces(const struct compiled *compiled, const struct random_case *sample,
                           const struct text *expected, uint64_t seed)
{
    struct random random = {seed};
    struct text rows = {0};
    struct scan_options options = {.service.state_path = scratch_path("state")};
    unlink(options.service.state_path);
    for (size_t at = 0, size = 0; at < sample->log.size; at += size) {
        size = 1 + random_below(&random, random_below(&random, 3) ? 2000 : 10);
        size = MIN(size, sample->log.size - at);
        options.service.finish = at + size == sample->log.size;
        assert_in_range(scan_bytes(compiled, options, sample->log.bytes + at, size, &rows),
                        SCAN_MATCHED, SCAN_NOT_MATCHED);
    }
    struct text got = without_line_numbers(&rows), wanted = without_line_numbers(expected);
    expect(sample, &got, &wanted);
    text_free(&got);
    text_free(&wanted);
    text_free(&rows);
}

static void scan(const struct random_case *sample, const struct text *expected, uint64_t seed)
{
    struct compiled compiled;
    struct text rows = {0};
    compile_spec(&compiled, scratch_path("case.fusm"), (struct spec_options){0});
    scan_bytes(&compiled, (struct scan_options){0}, sample->log.bytes, sample->log.size, &rows);
    expect(sample, &rows, expected);
    scan_in_pieces(&compiled, sample, expected, seed);
    text_free(&rows);
    compiled_free(&compiled);
}

static void a_scan_agrees_whole_and_cut_anywhere(void **state)
{
    (void)state;
    try_seeds(scan, 0, SEEDS);
}

/* ---- The cluster ---- */

static void run(const struct random_case *sample, const struct text *expected, uint64_t seed)
{
    struct job_build build;
    struct simulation simulation = {
        .seed = seed, .partitions = 1 + seed % 3, .crashes = 6, .mishaps = 6, .trickle = 200};
    simulation_compile(&build, "case.fusm", false);
    write_text("case.log", sample->log.bytes);
    simulate(&simulation, &build, "case.log");
    if (simulation.result > SCAN_NOT_MATCHED)
        fail_msg("seed %ju:\n%s", (uintmax_t)seed, simulation.said.bytes);
    expect(sample, &simulation.rows, expected);
    assert_true(simulation.crashed > 0);
    simulation_free(&simulation);
    job_build_free(&build);
}

static void a_run_agrees_on_a_bad_network(void **state)
{
    (void)state;
    try_seeds(run, 100000, SEEDS / 3);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_scan_agrees_whole_and_cut_anywhere),
        cmocka_unit_test(a_run_agrees_on_a_bad_network),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
