/* `fusm build --emit dot`. */
#include "common/testing.h"

#include <string.h>

static struct run_result draw(const char *name, const char *source, const char *options)
{
    write_scratch(name, source, strlen(source));
    struct run_result run = run_shell("fusm build %s --emit dot -o - %s", name, options);
    assert_int_equal(run.status, 0);
    return run;
}

static void assert_has(const struct run_result *run, const char *part)
{
    if (!strstr(run->out.bytes, part))
        fail_msg("no %s in %s", part, run->out.bytes);
}

static void primaries_and_backups_are_drawn(void **state)
{
    (void)state;
    struct run_result run = draw("parity.fusm",
                                 "pattern A = /^([02][02])*/ over /[02]/;\n"
                                 "pattern B = /^([12][12])*/ over /[12]/;\n"
                                 "pattern C = /^(00)*/ over /0/;\n",
                                 "--copies 1");
    assert_has(&run, "label=\"A = A_copy1\";\n    style=solid;\n");
    assert_has(&run, "m0_0 -> m0_1 [label=\"[02]\"];\n");
    assert_has(&run, "m0_1 -> m0_0 [label=\"[02]\", style=bold");
    assert_has(&run, "label=\"F1\";\n"
                     "    style=dashed;\n"
                     "    start6 [shape=point];\n"
                     "    start6 -> m6_0;\n"
                     "    m6_0 [label=\"0\"];\n"
                     "    m6_0 -> m6_1 [label=\"1\"];\n"
                     "    m6_1 [label=\"1\"];\n"
                     "    m6_1 -> m6_0 [label=\"1\"];\n"
                     "  }\n");
    run_result_free(&run);
}

static const char awkward[] = "machine m { start a; a -> b on /[\"&\\\\\\n\\xff]/;\n"
                              "  b -> c on /[^a-z]/; c -> a on any; }\n";

static void labels_read_as_classes(void **state)
{
    (void)state;
    struct run_result run = draw("awkward.fusm", awkward, "");
    assert_has(&run, "m0_0 [label=\"a\"]");
    assert_has(&run, "[label=\"[\\\\n\\\"&amp;\\\\\\\\\\\\xff]\"]");
    assert_has(&run, "[label=\"[^a-z]\"]");
    assert_has(&run, "[label=\"any\"]");
    run_result_free(&run);
}

static void events_are_named_and_kiss2_inputs_are_numbers(void **state)
{
    (void)state;
    struct run_result run = draw("door.fusm",
                                 "event knock; event push; event pull;\n"
                                 "machine door { start shut; shut -> open on push | pull; }\n",
                                 "");
    assert_has(&run, "m0_0 -> m0_1 [label=\"push, pull\"]");
    run_result_free(&run);
    run = draw("gate.kiss2", ".i 3\n.o 1\n1-- low high 0\n001 low high 0\n000 high low 1\n", "");
    assert_has(&run, "m0_0 -> m0_1 [label=\"1,4-7\"]");
    run_result_free(&run);
}

static void graphviz_shows_the_text_as_it_is(void **state)
{
    (void)state;
    struct run_result run = run_shell("command -v dot");
    int missing = run.status;
    run_result_free(&run);
    if (missing) {
        print_message("skipped: needs Graphviz\n");
        skip();
    }
    write_scratch("awkward.fusm", awkward, strlen(awkward));
    run = run_shell("fusm build awkward.fusm --emit dot -o - | dot -Tsvg");
    assert_string_equal(run.err.bytes, "");
    assert_has(&run, ">[\\n&quot;&amp;\\\\\\xff]</text>");
    run_result_free(&run);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(primaries_and_backups_are_drawn),
        cmocka_unit_test(labels_read_as_classes),
        cmocka_unit_test(events_are_named_and_kiss2_inputs_are_numbers),
        cmocka_unit_test(graphviz_shows_the_text_as_it_is),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
