/* What fusm says of a likely mistake, and where it says nothing. */
#include "common/command.h"

#define HEADER "fusm build --emit header -o /dev/null "

static void an_unknown_option_suggests_the_nearest(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"fusm scan --colour", "unknown option '--colour'; did you mean '--color'?"},
        {"fusm scan --line -e a", "did you mean '--lines'?"},
        {"fusm scan --only", "did you mean '--only-matching'?"},
        {"fusm scan -json", "did you mean '--json'?"},
        {"fusm build --traget=x", "did you mean '--target'?"},
        {"fusm scan -iQ", "unknown option '-Q' in '-iQ'; see 'fusm scan --help'"},
        {"fusm scan -rn", "'-n' in '-rn'; leave it out"},
        {"fusm scan 'a|b' /dev/null", "if it is a regex, put -e before it"},
        {"fusm plan -i", "unknown option '-i'; see 'fusm plan --help'"},
        {"fusm scan --=x", "unknown option '--=x'"},
        {"fusm sacn", "did you mean 'scan'?"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        expect_message(cases[i][0], 2, "", cases[i][1]);
}

static void a_letter_with_a_value_keeps_the_rest_of_its_word(void **state)
{
    (void)state;
    expect_rows("echo iw -v | fusm scan -eiw -e -v", 0, "2\tp1\n5\tp2\n");
    expect_rows("fusm build -ea --emit header -ovx && ls vx", 0, "vx\n");
}

static void other_engines_word_boundaries_get_a_warning(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {HEADER "-e '\\<a\\>'", "not a word's start; write \\b"},
        {HEADER "-e 'a\\>'", "not a word's end; write \\b"},
        {HEADER "-e '[[:<:]]a'", "not a word's start; write \\b"},
        {HEADER "-e 'a[[:>:]]'", "not a word's end; write \\b"},
        {HEADER "-e 'a\\b{end}'", "the text '{end}' here; write \\b alone"},
        {HEADER "-e '\\bécu'", "start write (?:^|[^\\pL\\pN_])"},
        {HEADER "-e '\\bcafé\\b'", "end write (?:[^\\pL\\pN_]|$)"},
        {HEADER "-e '\\b(tea|café)\\b'", "only ASCII letters"},
        {HEADER "-e '\\bcafés?\\b'", "only ASCII letters"},
        {HEADER "-e '\\b-?[а-я]+'", "only ASCII letters"},
        {HEADER "-e '(^|\\B)\\x{e9}\\x{100}'", "only ASCII letters"},
        {"echo 'pattern p = /\\<a/;' >a.fusm; " HEADER "a.fusm", "a.fusm:1:14: warning"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        expect_message(cases[i][0], 0, "", cases[i][1]);
    expect_rows(HEADER
                "-e '<a>[\\<]\\Q\\<\\E' -e '\\\\<' -e '[:<:]]' -e 'a\\b\\{end}' -e '\\bnaïve\\b' "
                "-e '(?iu)\\bsk\\b' -e 'é.\\b[^a]' -e 'a\\b€'",
                0, "");
    expect_rows("echo '<a écu' | fusm scan -e '\\<a' -e '(?:^|[^\\pL\\pN_])écu' 2>/dev/null", 0,
                "2\tp1\n7\tp2\n");
}

static void a_list_is_checked_for_what_is_easily_overlooked(void **state)
{
    (void)state;
#define LIST(lines) "printf '" lines "' >list; " HEADER "-f list"
    expect_message(LIST("a\\nb  \\r\\n"), 0, "", "list:2:2: warning: this trailing space");
    expect_message(LIST("a\\\\\\\\ \\n"), 0, "", "write \\x20 or [ ]");
    expect_message(LIST("a\\t"), 0, "", "trailing tab");
    expect_message(LIST("# errors\\na\\n"), 0, "", "or write \\# to match");
    expect_message(LIST("a\\n  // old \\n"), 0, "", "looks like a comment");
    expect_message(LIST("a\u00a0b"), 0, "", "list:1:2: warning: this no-break space");
    expect_message(LIST("\ufeffa\\n\ufeffb"), 0, "", "list:2:1: warning: this byte-order mark");
    expect_rows("printf '%s\\n' 'a(?u:\\xa0)b' >list; echo 'a\u00a0b' | fusm scan -f list", 0,
                "4\tp1\n");
    expect_message("printf '%s\\n' 'a\\ ' >list; fusm scan -Ff list list", 0, "3\tp1\n",
                   "give it with -e to keep it");
    expect_message(LIST("first line\\na\\0b\\n"), 2, "", "write \\x00");
    expect_rows(LIST("a\\\\ \\n\\\\#b\\nc[ ]\\n(?x) d \\n//e\\nf#\\n \\n"), 0, "");
#undef LIST
}

static void a_reader_that_leaves_gets_no_message(void **state)
{
    (void)state;
#define HEAD(command) "{ " command "; echo $? >status; } | head -n 1 >/dev/null; cat status"
    expect_rows(HEAD("yes | fusm scan --lines -e y"), 0, "2\n");
    expect_rows(HEAD("yes | fusm run --lines -e y"), 0, "2\n");
    expect_rows(HEAD("fusm build -e abc --emit llvm"), 0, "2\n");
    expect_rows("seq 3000 >many; " HEAD("fusm plan -f many --compact --json"), 0, "2\n");
#undef HEAD
    expect_message("echo a | fusm scan -e a >/dev/full", 2, "", "No space left");
}

static void a_symbol_of_the_c_library_gets_a_warning(void **state)
{
    (void)state;
    expect_message("echo 'pattern p = /a/;' >time.fusm; fusm build time.fusm --cpu portable && "
                   "nm -jg --defined-only time.o",
                   0, "time\n", "as in --name time_matcher");
    expect_message("fusm build -e a --cpu portable --name log", 0, "",
                   "'log' is also the C library's");
    expect_message("fusm build -e a --cpu portable --name atexit", 0, "", "C library's");
    expect_rows(
        "fusm build time.fusm --cpu portable --name times_up && echo a | fusm scan time.fusm", 0,
        "1\tp\n");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_unknown_option_suggests_the_nearest),
        cmocka_unit_test(a_letter_with_a_value_keeps_the_rest_of_its_word),
        cmocka_unit_test(other_engines_word_boundaries_get_a_warning),
        cmocka_unit_test(a_list_is_checked_for_what_is_easily_overlooked),
        cmocka_unit_test(a_reader_that_leaves_gets_no_message),
        cmocka_unit_test(a_symbol_of_the_c_library_gets_a_warning),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
