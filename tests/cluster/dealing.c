/* --workers, and the placing of roles on hosts. */
#include "cluster/simulation.h"
#include "cluster/transport/nats_link.h"
#include "cluster/transport/placement.h"

static int write_specs(void **state)
{
    write_samples(state);
    expect_success(
        "for i in 1 2 3 4 5 6 7; do echo \"pattern p$i = /u$i[^c]*open/;\"; done >seven.fusm\n"
        "for i in 2 3 4; do echo \"pattern c$i = /^(a{$i})*/ over /a/;\"; done | cat seven.fusm - "
        ">mixed.fusm\n"
        "{ echo 'by user; event read = /read by (?<user>\\w+)/;'\n"
        "  for i in 2 3 4 5 6; do echo \"pattern t$i = read, count $i;\"; done; } >timed.fusm");
    return 0;
}

struct deal {
    const char *spec;
    bool compact;
    uint64_t workers, copies;
    size_t roles;
};

static const struct deal deals[] = {
    {"seven.fusm", false, 3, 0, 5}, {"seven.fusm", false, 1, 0, 3}, {"seven.fusm", false, 2, 1, 5},
    {"mixed.fusm", true, 2, 0, 4},  {"mixed.fusm", true, 1, 1, 3},  {"keyed.fusm", false, 2, 0, 4},
    {"timed.fusm", false, 2, 0, 4}, {"timed.fusm", false, 3, 1, 8},
};

/* The simulation crashes any two workers at once, again and again. */
static void any_two_dealt_workers_may_be_lost(void **state)
{
    (void)state;
    for (const struct deal *deal = deals; deal < deals + COUNT_OF(deals); deal++) {
        struct job_build build = job_build_new();
        struct cluster_program program = {0};
        vec_push(&build.compilation.source.source.paths, scratch_path(deal->spec));
        build.compilation.source.compact = deal->compact;
        build.compilation.protection.copies = deal->copies;
        build.compilation.workers.wanted = deal->workers;
        assert_true(job_build_compile(&build, &program, &(struct diag){.stream = stderr}));
        assert_int_equal(dealing_roles(program.dealing, program.matcher), deal->roles);
        assert_int_equal(dealing_faults(program.dealing, program.matcher), 2);
        struct text expected = scan_rows(name_of("%s small.log", deal->spec).text);
        for (uint64_t seed = 0; seed < 3; seed++) {
            struct simulation simulation = {.seed = seed, .crashes = 30, .trickle = 200};
            simulate(&simulation, &build, "small.log");
            assert_int_equal(simulation.result, SCAN_MATCHED);
            assert_true(simulation.crashed > 10);
            assert_same_rows(&simulation.rows, &expected);
            simulation_free(&simulation);
        }
        text_free(&expected);
        job_build_free(&build);
    }
}

static void dealt_roles_have_names_and_their_faults_are_found(void **state)
{
    (void)state;
    expect_output(
        "fusm scan timed.fusm small.log >expected\n"
        "fusm run timed.fusm small.log --workers 2 --journal journal --inject corrupt:t4@500"
        " --inject lie:W2@900 --inject kill:F1@1500 --inject kill:W1@1500 | cmp - expected\n"
        "jq -r 'select(.event == \"recovered\").role' journal | sort | uniq",
        "F1\nW1\nW2\n");
    expect_words("fusm run timed.fusm small.log --workers 1 --faults 7", 2,
                 "need at least --workers 2");
    expect_words("echo 'pattern b = /b/;' >b.fusm; fusm run seven.fusm --workers 2 --backup b.fusm",
                 2, "leave out --workers");
}

static void a_job_with_too_many_primaries_deals_them_itself(void **state)
{
    (void)state;
    expect_output("{ echo 'key /u\\d+/; event read = /read/; event open = /open/;'\n"
                  "  for i in $(seq 40); do echo \"pattern p$i = read{$i};\"; done; } >many.fusm\n"
                  "fusm scan many.fusm small.log --faults 0 >expected\n"
                  "fusm run many.fusm small.log --partitions 7 --effort 1 --journal journal | cmp "
                  "- expected\n"
                  "jq 'select(.workers).workers' journal",
                  "70\n");
}

/* Hires a set of five from spares on these hosts, and counts the warnings. */
static unsigned place(const char *hosts, const char *expected)
{
    struct diag diag = {0};
    struct placement placement = {.job = &(struct job){.role_count = 5, .faults = 2},
                                  .diag = &diag};
    for (size_t i = 0; hosts[i]; i++)
        vec_push(&placement.spares,
                 (struct peer){.who = {.worker = i + 1, .host = {hosts[i]}}, .since_ms = i});
    for (size_t role = 0; role < 5; role++)
        assert_int_equal(placement_hire(&placement, 0, role, 2 * PLACEMENT_WAIT_MS)->who.host[0],
                         expected[role]);
    placement_free(&placement);
    return diag.warnings;
}

static void roles_are_spread_over_hosts_or_the_risk_is_told(void **state)
{
    (void)state;
    assert_int_equal(place("aaaaabbc", "abcab"), 0);
    assert_int_equal(place("aaaab", "abaaa"), 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(any_two_dealt_workers_may_be_lost),
        TEST(dealt_roles_have_names_and_their_faults_are_found),
        TEST(a_job_with_too_many_primaries_deals_them_itself),
        TEST(roles_are_spread_over_hosts_or_the_risk_is_told),
    };
    return cmocka_run_group_tests(tests, write_specs, NULL);
}
