/* The examples at the top of examples/. */
#include "package/user.h"

#define RECOVER "\"$BUILD/examples/recover\" "
#define LOG " \"$SOURCE/examples/sample.log\" "

static void recover_meets_both_faults_and_finds_what_scan_does(void **state)
{
    (void)state;
    expect_output(RECOVER LOG
                  ">said && grep '^byte' said | cut -c 12- | sed 's/state [0-9]*/state N/g'",
                  "login (state N) and oom (state N) are lost\n"
                  "  recovered login, in state N\n"
                  "  recovered oom, in state N\n"
                  "refused (state N) is overwritten with 0\n"
                  "  recovered refused, in state N\n");
    /* GNU grep -b gives these ends. */
    static const char rows[] = "294\tlogin\n611\trefused\n702\trefused\n892\tweak\n1005\toom\n"
                               "1164\tdisk\n1362\tlogin\n";
    expect_output("grep -E '^[0-9]+\t' said", rows);
    expect_output("fusm scan \"$SOURCE/examples/alerts.fusm\"" LOG, rows);
}

static void recover_reports_a_log_that_it_cannot_read(void **state)
{
    (void)state;
    expect_words(RECOVER, ANY_FAILURE, "usage:");
    expect_words(RECOVER "missing.log", ANY_FAILURE, "missing.log: No such file");
    expect_words(RECOVER ".", ANY_FAILURE, "the scan failed");
    expect_words(RECOVER LOG ">/dev/full", ANY_FAILURE, "No space left");
}

static void the_parity_machines_get_the_papers_backups(void **state)
{
    (void)state;
    need_programs("jq");
    expect_output("fusm plan \"$SOURCE/examples/parity.fusm\" --json | "
                  "jq -c '[.primaries[].states], [.backups[].states]'",
                  "[2,2,2]\n[2,4]\n");
}

static void the_sensors_are_repaired_by_two_small_backups(void **state)
{
    (void)state;
    expect_output("\"$BUILD/examples/sensors\"", "backup F1 has 3 states\n"
                                                 "backup F2 has 243 states\n"
                                                 "s17 and s82 are lost: repaired\n"
                                                 "s40 is wrong: repaired\n");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(recover_meets_both_faults_and_finds_what_scan_does),
        cmocka_unit_test(recover_reports_a_log_that_it_cannot_read),
        cmocka_unit_test(the_parity_machines_get_the_papers_backups),
        cmocka_unit_test(the_sensors_are_repaired_by_two_small_backups),
    };
    return cmocka_run_group_tests(tests, user_set_up, NULL);
}
