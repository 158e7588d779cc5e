/* Compact matchers on the command line. */
#include "common/command.h"
#include "support/ticker.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* So many of one byte. */
#define RUN(count, byte) "printf %0" #count "d 0 | tr 0 " byte "; "

static int write_inputs(void **state)
{
    (void)state;
    setenv("FIXTURES", source_path("tests/compact/fixtures"), 1);
    expect_success(
        "(printf 'a tok_'; " RUN(82, "x") "printf ' w7 abc\\r\\nw77\\ntok_ w300') >text && "
                                          "seq 300 | sed 's/.*/w&\\\\b/' >many.txt");
    return 0;
}

static void a_pattern_with_no_table_runs_in_every_mode(void **state)
{
    (void)state;
    expect_rows("fusm scan -e abc -e 'tok_\\w{82}' text", 0, "88\tp2\n95\tp1\n");
    expect_rows("fusm scan -e 'tok_\\w{82}' text --chunk 1 --count", 0, "p1\t1\n");
    expect_rows("fusm scan -e 'tok_\\w{82}.*c$' text --lines | cut -f 1,2", 0, "1\tp1\n");
    expect_rows("fusm scan -e 'k_\\w{82}' text --lines --only-matching | cut -f 3 | wc -c", 0,
                "85\n");
    expect_rows("echo 'event t = /tok_\\w{82}/; event w = /w7/; pattern p = t w;' >e.fusm && "
                "fusm scan e.fusm text | cut -f 1,2",
                0, "2\tp\n");
}

static void the_layout_makes_no_difference_to_the_rows(void **state)
{
    (void)state;
    static const char rows[] = "91\tp7\n100\tp77\n110\tp300\n";
    expect_rows("fusm scan -f many.txt text", 0, rows);
    expect_rows("fusm scan -f many.txt text --max-states 1000", 0, rows);
    expect_output("fusm run -f many.txt text", rows);
    expect_output(
        "fusm run -f many.txt text --inject kill:p77@90 --inject kill:F1@90 --inject lie:rules@105",
        rows);
    expect_output("fusm run -f many.txt text --lines --inject corrupt:rules@2 | cut -f 1,2",
                  "1\tp7\n2\tp77\n3\tp300\n");
    expect_output(
        "fusm run --compact -e 'tok_\\w{82}' -e abc text --inject kill:p1@50 --inject kill:p2@94",
        "88\tp1\n95\tp2\n");
}

static void a_build_says_when_it_is_compact_or_should_be(void **state)
{
    (void)state;
    expect_message("fusm build -e '[ab]*a[ab]{40}' && ls matcher.o", 0, "matcher.o\n",
                   "built as with --compact");
    expect_rows("fusm build -e '[ab]*a[ab]{40}' --compact -o other.o && cmp matcher.o other.o", 0,
                "");
    expect_message(
        "seq 5000 >numbers.txt && fusm build -f numbers.txt --faults 0 --emit header >/dev/null", 0,
        "", "--compact gives a far smaller");
    expect_words("fusm build -e 'a.{40}' --max-states 1000", 2, "is too large");
    expect_words("fusm build -e 'a.{40}' --compact --emit dot", 2, "does not go with --compact");
    expect_words(
        "echo 'pattern p = /.*a.{40}/ & /b.*/;' >and.fusm && fusm build --compact and.fusm", 2,
        "is too large");
}

static void invalid_rules_can_be_left_out(void **state)
{
    (void)state;
    expect_success("printf '%s\\n' '(a)\\1' abc '(' 'x(?=y)' w7 >mixed.txt");
    expect_words("fusm scan -f mixed.txt text", 2, "error");
    expect_output("fusm scan -f mixed.txt text --skip-invalid", "91\tp5\n95\tp2\n99\tp5\n");
    expect_output("fusm plan -f mixed.txt --skip-invalid 2>&1 | grep -o \"'p.' is left out\"",
                  "'p1' is left out\n'p3' is left out\n'p4' is left out\n");
    /* One that is refused late leaves no trace in saved states. */
    expect_output("{ cat many.txt; echo '[ac](?:[b-e]?){5000}[fg]z'; } >more.txt && "
                  "printf w | fusm scan --compact -f many.txt --state left; "
                  "printf '7 ' | fusm scan --compact -f more.txt --skip-invalid --state left",
                  "2\tp7\n");
    expect_words("fusm scan -e '(' text --skip-invalid", 2, "nothing is left");
}

static void the_plan_says_what_protects_what(void **state)
{
    (void)state;
    need_programs("jq");
    expect_rows("fusm plan --compact -e 'a.{40}' -e abc --faults 3 --json | "
                "jq -c '[.rule_set.primaries, .rule_set.parity_words, .groups[].primaries, "
                ".scan[].primaries, .min_distance]'",
                0, "[[\"p1\"],3,[\"p2\"],[\"p2\"],[\"p1\"],4]\n");
    expect_words("fusm plan --compact -f many.txt", 0, "Parity words protect the rule set.\n");
}

/* The file was written after "open ab \"<( #", 400 bytes of x, and " xxx". */
static void a_saved_state_of_version_2_goes_on(void **state)
{
    (void)state;
    expect_rows("cp \"$FIXTURES/parts-v2.state\" s && (printf 'd4444'; ) | fusm scan "
                "\"$FIXTURES/parts.fusm\" --state s --finish",
                0, "422\ttree\n");
    expect_rows(
        "cp \"$FIXTURES/parts-v2.state\" s && (printf 'xxxxxxxxxx%%)closed'; " RUN(
            13, "x") "printf y; " RUN(60, "x") "printf '!>=') | fusm scan \"$FIXTURES/parts.fusm\" "
                                               "--state s",
        0, "429\twith_exits\n435\tgap\n449\tyoung_gap\n510\tsingle\n511\tto_loop\n512\tleading\n");
    expect_rows("cp \"$FIXTURES/parts-v2.state\" s && printf %% | fusm scan "
                "\"$FIXTURES/parts.fusm\" --state s",
                0, "418\tbits\n");
}

static void a_state_file_decides_the_layout(void **state)
{
    (void)state;
    expect_rows("printf w | fusm scan -f many.txt --max-states 1000 --state plain; printf '7 ' | "
                "fusm scan -f many.txt --compact --state plain",
                0, "2\tp7\n");
    expect_rows("printf a | fusm scan -e 'a.{9}' --compact --state compact; printf 123456789 | "
                "fusm scan -e 'a.{9}' --state compact",
                0, "10\tp1\n");
}

static void memory_that_runs_out_names_its_limit(void **state)
{
    (void)state;
#ifdef __SANITIZE_ADDRESS__
    print_message("skipped: the sanitizer needs all of the address space\n");
    skip();
#endif
    expect_message("ulimit -d 40000 && fusm plan -e '[ab]*a[ab]{40}'", 2, "",
                   "out of memory: this process may take 39 MiB (ulimit -d)");
}

/* The stage lasts until the test has seen its line. */
static void a_long_stage_shows_on_a_terminal(void **state)
{
    (void)state;
    int terminal = posix_openpt(O_RDWR | O_NOCTTY);
    assert_true(terminal >= 0 && grantpt(terminal) == 0 && unlockpt(terminal) == 0);
    FILE *stream = fopen(ptsname(terminal), "w");
    struct text seen = {0};
    text_puts(&seen, "");
    setenv("TERM", "xterm", 1);
    ticker_start(stream, "fusing");
    for (char byte = 0; byte != '\r' && read(terminal, &byte, 1) == 1;)
        text_append(&seen, &byte, 1);
    ticker_stop();
    assert_true(seen.size > strlen("fusing: 0.5 s"));
    assert_memory_equal(seen.bytes, "fusing: ", strlen("fusing: "));
    assert_non_null(strstr(seen.bytes, " s\033[K"));
    text_free(&seen);
    fclose(stream);
    close(terminal);
}

static void each_stage_can_be_listed(void **state)
{
    (void)state;
    expect_words("fusm plan --compact -e 'a.{40}' -e abc --dump load", 0, "rule set: 43 positions");
    expect_words("fusm plan --compact -e 'a.{40}' -e abc --dump fuse", 0, "group");
    expect_words("fusm plan --compact -e 'a.{40}' -e abc --dump plan", 0, "class tier");
    expect_message("fusm plan -e abc --dump emit", 2, "", "--dump takes");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_pattern_with_no_table_runs_in_every_mode),
        cmocka_unit_test(the_layout_makes_no_difference_to_the_rows),
        cmocka_unit_test(a_build_says_when_it_is_compact_or_should_be),
        cmocka_unit_test(invalid_rules_can_be_left_out),
        cmocka_unit_test(the_plan_says_what_protects_what),
        cmocka_unit_test(a_saved_state_of_version_2_goes_on),
        cmocka_unit_test(a_state_file_decides_the_layout),
        cmocka_unit_test(memory_that_runs_out_names_its_limit),
        cmocka_unit_test(a_long_stage_shows_on_a_terminal),
        cmocka_unit_test(each_stage_can_be_listed),
    };
    return cmocka_run_group_tests(tests, write_inputs, NULL);
}
