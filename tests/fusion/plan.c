/* `fusm plan`, as users run it. */
#include "common/command.h"
#include "support/alloc.h"

#include <jansson.h>
#include <string.h>

static const char parity[] = "pattern A = /^([02][02])*/ over /[02]/;\n"
                             "pattern B = /^([12][12])*/ over /[12]/;\n"
                             "pattern C = /^(00)*/ over /0/;\n";

static void write_spec(const char *name, const char *text)
{
    write_scratch(name, text, strlen(text));
}

static int write_specs(void **state)
{
    (void)state;
    write_spec("parity.fusm", parity);
    write_spec("inside.fusm", "pattern ones = /^(11)*/ over /1/;\n");
    write_spec("outside.fusm", "pattern fours = /^(1111)*/ over /1/;\n");
    write_spec("both.fusm", "machine both { start ee; ee -> oe on \"a\"; oe -> ee on \"a\";\n"
                            "  eo -> oo on \"a\"; oo -> eo on \"a\"; ee -> eo on \"b\";\n"
                            "  eo -> ee on \"b\"; oe -> oo on \"b\"; oo -> oe on \"b\"; }\n");
    write_spec("events.fusm", "event fail; event ok; pattern guessed = fail{3} ok;\n");
    struct text counters = {0};
    for (unsigned k = 0; k < 32; k++)
        text_printf(&counters, "pattern c%u = /^(\\x%02x{3})*/ over /\\x%02x/;\n", k, k + 64,
                    k + 64);
    write_spec("counters.fusm", counters.bytes);
    text_free(&counters);
    return 0;
}

/* Every key of `expected` is in `actual` with that value; lists match item by item. */
static bool holds(json_t *actual, json_t *expected)
{
    bool same = actual && json_typeof(actual) == json_typeof(expected);
    if (json_is_object(expected)) {
        for (void *at = json_object_iter(expected); at; at = json_object_iter_next(expected, at))
            same = same && holds(json_object_get(actual, json_object_iter_key(at)),
                                 json_object_iter_value(at));
        return same;
    }
    if (!json_is_array(expected))
        return json_equal(actual, expected);
    for (size_t i = 0; i < json_array_size(expected); i++)
        same = same && holds(json_array_get(actual, i), json_array_get(expected, i));
    return same && json_array_size(actual) == json_array_size(expected);
}

/* `expected` is JSON with single quotes. */
static void assert_json(const char *arguments, const char *expected)
{
    char *quoted = alloc_copy(expected, strlen(expected) + 1, 1);
    for (char *at = quoted; (at = strchr(at, '\''));)
        *at = '"';
    struct run_result run = run_shell("fusm plan --json %s", arguments);
    assert_string_equal(run.err.bytes, "");
    assert_int_equal(run.status, 0);
    json_t *actual = json_loads(run.out.bytes, 0, NULL), *wanted = json_loads(quoted, 0, NULL);
    assert_non_null(wanted);
    if (!holds(actual, wanted))
        fail_msg("%s gave %s", arguments, run.out.bytes);
    json_decref(actual);
    json_decref(wanted);
    free(quoted);
    run_result_free(&run);
}

static void assert_says(const char *arguments, int status, const char *phrase)
{
    struct run_result run = run_shell("fusm plan %s", arguments);
    assert_int_equal(run.status, status);
    if (!strstr(status == 0 ? run.out.bytes : run.err.bytes, phrase))
        fail_msg("%s gave %s%s", arguments, run.out.bytes, run.err.bytes);
    run_result_free(&run);
}

/* A table is 256 bytes of classes, and here one byte for each state and class. */
static void parity_as_json(void **state)
{
    (void)state;
    assert_json(
        "parity.fusm",
        "{'faults': 2, 'copies': 0, 'min_distance': 3, 'product_states': 8,"
        " 'replication_states': 64, 'fusion_states': 8,"
        " 'replication': {'machines': 6, 'workers': 6, 'state_bits': 6, 'table_bytes': 1560},"
        " 'fusion': {'machines': 2, 'workers': 2, 'state_bits': 3, 'table_bytes': 528},"
        " 'primaries': [{'name': 'A', 'states': 2, 'events': 2},"
        "               {'name': 'B', 'states': 2, 'events': 2},"
        "               {'name': 'C', 'states': 2, 'events': 1}],"
        " 'backups': [{'name': 'F1', 'states': 2, 'events': 1, 'kind': 'fused', 'worker': 3,"
        "              'group': 1, 'minimal': true, 'is_product': false, 'same_as': null},"
        "             {'name': 'F2', 'states': 4, 'events': 3, 'worker': 4}],"
        " 'groups': [{'primaries': ['A', 'B', 'C'], 'steps': 1}],"
        " 'scan': [{'primaries': ['A', 'B', 'C']}]}");
}

static void parity_as_a_table(void **state)
{
    (void)state;
    assert_says("parity.fusm", 0,
                "Primary  States  Events\n"
                "A             2       2\n"
                "B             2       2\n"
                "C             2       1\n"
                "\n"
                "Group  Primaries  Product  Distance\n"
                "1      A to C           8         3\n"
                "\n"
                "Backup  States  Events  Worker\n"
                "F1           2       1       3  fused; proved minimal\n"
                "F2           4       3       4  fused; proved minimal\n"
                "\n"
                "Cost of backups  Fusion  Replication\n"
                "machines              2            6\n"
                "workers               2            6\n"
                "state space           8           64\n"
                "state bits            3            6\n"
                "table bytes         528         1560\n");
    assert_says("parity.fusm", 0,
                "Minimum distance 3: corrects 2 crashes or 1 wrong state, and detects 2 wrong "
                "states.\n");
}

static void a_product_is_called_a_product(void **state)
{
    (void)state;
    assert_json("-e abc -e bcd", "{'backups': [{}, {'is_product': true}]}");
    assert_says("-e abc -e bcd --faults 3", 0,
                "just the product; proved minimal; shares the table");
    assert_says("-e abc", 0, "just a copy of p1");
    assert_json("-e abc", "{'backups': [{'same_as': 'p1'}, {'same_as': 'p1'}]}");
}

static void parity_words_are_offered_where_nothing_is_reduced(void **state)
{
    (void)state;
    assert_says("-e abc --faults 3", 0, "--parity keeps 3 parity words: 96 bits, no tables");
    assert_json("-e abc", "{'parity': {'in_use': false, 'words': 2, 'state_bits': 64}}");
    assert_json("-e abc -e bcd --parity",
                "{'parity': {'in_use': true}, 'min_distance': 3, 'backups': [], 'groups': [],"
                " 'fusion': {'machines': 2, 'workers': 2, 'state_bits': 64, 'table_bytes': 0}}");
    assert_says("-e abc --parity --copies 1", 2, "cannot be combined with copies");
    expect_rows("fusm plan parity.fusm | grep -c -e --parity", 1, "0\n");
    expect_message("fusm run -e abc --parity", 2, "", "do not step on their own");
}

static void a_spent_budget_is_not_called_a_proof(void **state)
{
    (void)state;
    assert_says("counters.fusm --effort 1 --delta-states 1", 0,
                "not proved minimal: the work budget ran out");
    assert_json("counters.fusm --effort 1 --delta-states 1",
                "{'replication_states': null, 'fusion': {'workers': 2},"
                " 'backups': [{'minimal': null}, {}, {}, {}, {}, {}, {}, {}]}");
}

static void counters_are_fused_step_by_step(void **state)
{
    (void)state;
    assert_json("counters.fusm --faults 1 --incremental",
                "{'product_states': 9, 'replication_states': 1853020188851841, 'fusion_states': 3,"
                " 'backups': [{'states': 3, 'events': 32}], 'groups': [{'steps': 31}]}");
    assert_json("parity.fusm --faults 1 --incremental",
                "{'product_states': 4, 'backups': [{'states': 2}], 'groups': [{'steps': 2}]}");
}

static void counters_get_a_code(void **state)
{
    (void)state;
    assert_says("counters.fusm", 0,
                "1      c0 to c31     none         3  Reed-Solomon code over GF(3^4)\n"
                "\n"
                "Backup  States  Events  Worker\n"
                "F1           3      32      32  fused by the code\n"
                "F2          81      32      33  fused by the code\n");
    assert_says("counters.fusm", 0, "The code's backups take 9 bits; the lower bound is 7.\n");
    assert_json("counters.fusm",
                "{'min_distance': 3, 'product_states': 0, 'fusion_states': 243,"
                " 'backups': [{'name': 'F1', 'kind': 'fused', 'is_product': false}, {}],"
                " 'groups': [{'product_states': 0, 'steps': 1, 'code': {'state_bits': 9,"
                " 'name': 'Reed-Solomon code over GF(3^4)', 'lower_bound_bits': 7}}]}");
    assert_says("counters.fusm --faults 1", 0, "checksum code over GF(3)\n");
}

static void counters_are_found_however_they_are_written(void **state)
{
    (void)state;
    write_spec("toggle.kiss2", ".i 1\n.o 1\n1 a b 0\n1 b a 1\n0 a a 0\n0 b b 0\n");
    write_spec(
        "mixed.fusm",
        "pattern a = /^(a{300})+/ over /a/; pattern word = /word/; import \"toggle.kiss2\";\n"
        "machine b { start x; x -> z on \"b\"; z -> y on \"b\"; y -> x on \"b\"; }\n"
        "pattern other = /other/; pattern c = /^(c{300})+/ over /c/;\n");
    assert_json("mixed.fusm",
                "{'fusion': {'workers': 2}, 'groups': [{'primaries': ['word', 'other']},"
                " {'primaries': ['a', 'toggle', 'b', 'c'], 'code': {}}]}");
    assert_says("mixed.fusm", 0, "4 of a to c");
    assert_says("mixed.fusm", 0, "Reed-Solomon code over GR(4,2) x GF(3^2) x GR(25,1)\n");
}

static void copies_count_within_the_faults(void **state)
{
    (void)state;
    assert_json("parity.fusm --copies 1",
                "{'min_distance': 3, 'fusion': {'workers': 4}, 'backups': [{'name': 'A_copy1',"
                " 'kind': 'copy'}, {}, {}, {'name': 'F1', 'states': 2}]}");
    assert_json("parity.fusm --copies 2", "{'fusion_states': 64, 'fusion': {'workers': 6}}");
    assert_json("parity.fusm --faults 0",
                "{'min_distance': 1, 'product_states': 0, 'backups': [], 'fusion_states': 1}");
}

static void reductions_and_decompositions_are_reported(void **state)
{
    (void)state;
    assert_json("parity.fusm --delta-states 1 --delta-events 1",
                "{'backups': [{'deltas_met': true}, {'deltas_met': false}]}");
    assert_says("parity.fusm --delta-states 7", 0, "no backup has the reductions");
    assert_json("both.fusm --faults 1 --decompose 1",
                "{'backups': [{'name': 'F1_part1', 'kind': 'part', 'states': 2, 'events': 1},"
                "             {'name': 'F1_part2', 'kind': 'part', 'states': 2, 'events': 1}]}");
    assert_says("both.fusm --decompose 2", 0, "has no such decomposition");
}

static void own_backups_are_tested(void **state)
{
    (void)state;
    assert_json("parity.fusm --backup inside.fusm",
                "{'given_corrects': 1, 'backups': [{'name': 'ones', 'kind': 'given', 'corrects': 1,"
                " 'recoverable': true}, {'name': 'F1', 'states': 4}]}");
    assert_json("parity.fusm --faults 0 --backup outside.fusm",
                "{'backups': [{'corrects': 1, 'recoverable': false}]}");
    assert_json("parity.fusm --faults 0 --backup both.fusm", "{'backups': [{'corrects': 0}]}");
    assert_says("parity.fusm --backup outside.fusm", 0,
                "corrects 1 crash; outside the lattice, so not recoverable itself");
}

static void only_declared_events_are_counted(void **state)
{
    (void)state;
    assert_json("events.fusm", "{'primaries': [{'events': 2}], 'backups': [{'events': 2}, {}]}");
}

static void a_backup_never_takes_a_primarys_name(void **state)
{
    (void)state;
    write_spec("names.fusm", "pattern f1 = /ab/; pattern F1_ = /cd/; faults 1;");
    assert_json("names.fusm", "{'backups': [{'name': 'F1__'}]}");
}

static void a_file_name_in_latin1_still_names_its_primary(void **state)
{
    (void)state;
    write_spec("\xe9t\xe9.kiss2", ".i 1\n.o 1\n1 a b 0\n1 b a 0\n");
    write_spec("latin1.fusm", "import \"\\xe9t\\xe9.kiss2\";");
    assert_json("\xe9t\xe9.kiss2", "{'primaries': [{'name': '_t_'}]}");
    assert_json("latin1.fusm", "{'groups': [{'primaries': ['_t_']}]}");
}

/* Whatever the options find is built, and finds the same matches. */
static void every_plan_can_be_scanned(void **state)
{
    (void)state;
    static const char *const options[] = {
        "--copies 1",        "--incremental",        "--decompose 1",         "--group-states 4",
        "--delta-events 1",  "--backup inside.fusm", "--backup outside.fusm", "--parity",
        "--parity --compact"};
    for (size_t i = 0; i < COUNT_OF(options); i++) {
        struct run_result run =
            run_shell("printf 0112021 | fusm scan parity.fusm --chunk 1 %s", options[i]);
        assert_string_equal(run.err.bytes, "");
        assert_string_equal(run.out.bytes, "3\tB\n4\tA\n5\tC\n6\tA\n6\tB\n");
        run_result_free(&run);
    }
}

static void bad_usage_is_refused(void **state)
{
    (void)state;
    assert_says("", 2, "nothing to compile");
    assert_says("parity.fusm app.log", 2, "'app.log' is one file too many");
    assert_says("parity.fusm --copies 3", 2, "copies (3) count within faults (2)");
    assert_says("parity.fusm --faults 33", 2, "32");
    assert_says("parity.fusm --backup missing.fusm", 2, "missing.fusm");
    assert_says("parity.fusm --backup events.fusm", 2, "must declare the same events");
    assert_says("counters.fusm --backup inside.fusm", 2, "--group-states raises that limit");
    assert_says("parity.fusm >/dev/full", 2, "cannot write");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(parity_as_json),
        cmocka_unit_test(parity_as_a_table),
        cmocka_unit_test(a_product_is_called_a_product),
        cmocka_unit_test(parity_words_are_offered_where_nothing_is_reduced),
        cmocka_unit_test(a_spent_budget_is_not_called_a_proof),
        cmocka_unit_test(counters_are_fused_step_by_step),
        cmocka_unit_test(counters_get_a_code),
        cmocka_unit_test(counters_are_found_however_they_are_written),
        cmocka_unit_test(copies_count_within_the_faults),
        cmocka_unit_test(reductions_and_decompositions_are_reported),
        cmocka_unit_test(own_backups_are_tested),
        cmocka_unit_test(only_declared_events_are_counted),
        cmocka_unit_test(a_backup_never_takes_a_primarys_name),
        cmocka_unit_test(a_file_name_in_latin1_still_names_its_primary),
        cmocka_unit_test(every_plan_can_be_scanned),
        cmocka_unit_test(bad_usage_is_refused),
    };
    return cmocka_run_group_tests(tests, write_specs, NULL);
}
