/* Whenever a run is killed, and however its log is rotated, its output is a plain scan's. */
#include "service/storm.h"

static void scans_that_are_killed(void **state)
{
    (void)state;
    static const char lexer[] = "skip /\\s+/; token word = /[a-z]+\\d*/; token number = /\\d+/;";
    write_scratch("lexer.fusm", lexer, sizeof lexer - 1);
    storm_with_restarts("scan", "--compact bytes.fusm", 1);
    storm_with_restarts("scan", "--lines --json -e 'u1\\d\\b' -e close", 2);
    storm_with_restarts("scan", "timed.fusm --json", 3);
    storm_with_restarts("scan", "lexer.fusm", 4);
}

static void local_jobs_that_are_killed(void **state)
{
    (void)state;
    storm_with_restarts("run", "bytes.fusm", 6);

    storm_with_restarts("run --partitions 2", "keyed.fusm", 8);
    storm_with_restarts("run --partitions 2 --workers 2", "timed.fusm --json", 9);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(scans_that_are_killed),
        TEST(local_jobs_that_are_killed),
    };
    return cmocka_run_group_tests(tests, write_service_samples, NULL);
}
