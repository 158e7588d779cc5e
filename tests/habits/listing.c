/* IR for people to read: its comments, its size, and that it is still the same matcher. */
#include "common/command.h"

#include <stdlib.h>

/* Prints each function or global that has no comment before it. */
#define BARE "awk '/^(define |@)/ && last !~ /^; / { print } { last = $0 }'"
/* Prints the comment before the first line that matches. */
#define COMMENT(regex)                                                                             \
    "awk '/" regex                                                                                 \
    "/ { print said; exit } /^; / { said = said substr($0, 2); next } { said = \"\" }'"

static int set_up(void **state)
{
    (void)state;
    setenv("EXAMPLES", source_path("examples"), 1);
    setenv("TOOLS", FUSM_LLVM_TOOLS, 1);
    return 0;
}

static void one_flag_gives_the_short_form_and_the_long_one_names_it(void **state)
{
    (void)state;
    expect_rows("fusm build -e abc --readable >short && test $(wc -l <short) -lt 350 && "
                "fusm build -e abc --emit llvm --cpu portable --faults 0 | cmp - short",
                0, "");
    expect_rows("fusm build \"$EXAMPLES/alerts.fusm\" --emit llvm >long && head -n 3 long | "
                "grep -c -e --readable && test $(grep -v '^  %' long | wc -L) -lt 250",
                0, "1\n");
    expect_rows("fusm build -e abc --readable --cpu avx2 --faults 1 --target x86_64-linux-gnu | "
                "grep -c 'has 1 backup, and code for avx2'",
                0, "1\n");
    expect_message("fusm build -e abc --readable --emit obj", 2, "",
                   "--readable is for --emit llvm");
}

static void comments_name_the_kernel_the_patterns_and_the_contents(void **state)
{
    (void)state;
    expect_success("echo 'pattern one = /abc/; pattern two = /x(y+)z/;' >two.fusm && "
                   "fusm build two.fusm --readable --spans --captures >two.ll");
    expect_output(COMMENT("^define.*pass0.walk") " two.ll | grep -o \"'walk'\\|Serves.*\"",
                  "'walk'\nServes one, two.\n");
    expect_output(COMMENT("^define.*machine1.walk") " two.ll | grep -o 'Serves.*'",
                  "Serves two.\n");
    expect_output(COMMENT("^define.*span.reverse") " two.ll | grep -o 'Serves.*'", "Serves one.\n");
    expect_output(COMMENT("^@two.class_of ") " two.ll | cut -d . -f 1", " By byte: its class\n");
    expect_output("echo 'event e = /a/; event f = /b/; pattern p = e f;' >events.fusm && "
                  "fusm build events.fusm --readable | " COMMENT(
                      "^define.*classifier.*walk") " | grep -o 'Serves.*'",
                  "Serves e, f.\n");
    expect_output("fusm build \"$EXAMPLES/lexers/http.fusm\" --readable | " COMMENT(
                      "^define.*munch\\(") " | grep -o 'Serves.*'",
                  "Serves every token.\n");
    expect_output("seq 100 399 >many && fusm build -f many --compact --readable | " COMMENT(
                      "^define.*rules.search") " | grep -o \"'rule-set'\\|p12 and.*\"",
                  "'rule-set'\np12 and 288 more.\n");
}

static void every_kind_of_matcher_is_explained(void **state)
{
    (void)state;
    expect_rows(
        "cd \"$EXAMPLES\" && for source in 'alerts.fusm --compact --captures' sensors.fusm "
        "events/sshd.fusm lexers/http.fusm 'parity.fusm --spans'; do "
        "fusm build $source --emit llvm --cpu avx2 --target x86_64-linux-gnu || echo failed; "
        "done >\"$OLDPWD/all.ll\" && cd \"$OLDPWD\" && " BARE " all.ll && "
        "sed -En \"/^failed|^; The (function|table) '/p\" all.ll",
        0, "");
}

/* The tables are laid out anew, in the target's byte order, and a name may hold a line feed. */
static void the_listing_assembles_to_the_same_data(void **state)
{
    (void)state;
    expect_rows("printf '.i 1\\n.o 1\\n0 a b 0\\n1 a a 1\\n- b a 0\\n' >'x\ny.kiss2'\n"
                "data() { \"$TOOLS/llc\" -O0 -filetype=obj $1 -o a.o && "
                "\"$TOOLS/llvm-objdump\" -s a.o | sed 1,3d; }\n"
                "for target in s390x-linux-gnu x86_64-linux-gnu; do "
                "for source in \"$EXAMPLES/alerts.fusm\" x*.kiss2; do "
                "set -- \"$source\" --target $target --cpu portable --faults 1 --name m; "
                "fusm build \"$@\" --emit llvm -o m.ll && fusm build \"$@\" --emit bitcode && "
                "data m.ll >ours && data m.bc | cmp - ours && grep -c -m 1 rodata ours; done; done",
                0, "1\n1\n1\n1\n");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(one_flag_gives_the_short_form_and_the_long_one_names_it),
        cmocka_unit_test(comments_name_the_kernel_the_patterns_and_the_contents),
        cmocka_unit_test(every_kind_of_matcher_is_explained),
        cmocka_unit_test(the_listing_assembles_to_the_same_data),
    };
    return cmocka_run_group_tests(tests, set_up, NULL);
}
