/* The alerts over all the real logs: fusm scan, and the same object linked into a C program, give
 * exactly Hyperscan's matches at every chunk size. */
#include "scan/harness.h"

#ifdef HAVE_HYPERSCAN
#include <hs/hs.h>

static int print_match(unsigned id, unsigned long long start, unsigned long long end,
                       unsigned flags, void *rows)
{
    (void)start, (void)flags;
    text_printf(rows, "%llu\tp%u\n", end, id);
    return 0;
}

/* In no set order. */
static struct text hyperscan_rows(const char *patterns_path, const char *input_path)
{
    struct text patterns = read_file(patterns_path), input = read_file(input_path), rows = {0};
    string_vec regexes = {0};
    VEC(unsigned) ids = {0};
    for (char *regex = strtok(patterns.bytes, "\n"); regex; regex = strtok(NULL, "\n")) {
        vec_push(&regexes, regex);
        vec_push(&ids, (unsigned)regexes.count);
    }
    hs_database_t *database = NULL;
    hs_compile_error_t *error = NULL;
    hs_scratch_t *scratch = NULL;
    assert_int_equal(hs_compile_multi(regexes.items, NULL, ids.items, (unsigned)ids.count,
                                      HS_MODE_BLOCK, NULL, &database, &error),
                     HS_SUCCESS);
    assert_int_equal(hs_alloc_scratch(database, &scratch), HS_SUCCESS);
    assert_int_equal(
        hs_scan(database, input.bytes, (unsigned)input.size, 0, scratch, print_match, &rows),
        HS_SUCCESS);
    hs_free_scratch(scratch);
    hs_free_database(database);
    vec_free(&regexes);
    vec_free(&ids);
    text_free(&patterns);
    text_free(&input);
    return rows;
}

#define SORT "sort -k 1,1n -k 2.2b,2n"

static void expect_built(struct run_result result)
{
    assert_string_equal(result.err.bytes, "");
    assert_string_equal(result.out.bytes, "");
    assert_int_equal(result.status, 0);
    run_result_free(&result);
}

static void alerts_match_as_in_hyperscan(void **state)
{
    (void)state;
    const char *alerts = shared_path("bench/alerts.txt");
    expect_built(run_shell("cat '%s'/*.log > logs", shared_path("logs")));
    struct text rows = hyperscan_rows(alerts, scratch_path("logs"));
    assert_true(rows.size > 10000);
    write_scratch("unsorted", rows.bytes, rows.size);
    text_free(&rows);
    expect_built(run_shell(SORT " unsorted > expected\n"
                                "fusm build -f '%s' --name linked -o linked.o &&\n" COMPILE_C
                                " '%s' linked.o '" RUNTIME_LIBRARY "' -o linked",
                           alerts, source_path("tests/scan/linked_scan.c")));
    static const int chunks[] = {1, 7, 4096, 65536};
    for (size_t i = 0; i < COUNT_OF(chunks); i++) {
        expect_built(run_shell("fusm scan -f '%s' --chunk %d logs > rows && cmp rows expected",
                               alerts, chunks[i]));
        expect_built(
            run_shell("./linked %d < logs > rows && " SORT " rows | cmp - expected", chunks[i]));
    }
}
#else
static void alerts_match_as_in_hyperscan(void **state)
{
    (void)state;
    print_message("skipped: needs Hyperscan (libhyperscan-dev)\n");
    skip();
}
#endif

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(alerts_match_as_in_hyperscan)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
