/* Each feature of docs/language.md, by example. */
#include "compiling.h"

#include <string.h>

struct example {
    const char *source, *text, *ends;
};

static void check_examples(const struct example *examples, size_t count,
                           struct compiled (*compile)(const char *, struct spec_options))
{
    for (size_t i = 0; i < count; i++) {
        struct compiled compiled = must(compile(examples[i].source, STREAM));
        assert_ends(first_machine(&compiled), examples[i].text, examples[i].ends);
        compiled_free(&compiled);
    }
}

static void regex_syntax(void **state)
{
    (void)state;
    static const struct example examples[] = {
        {"\\Qa.\\b\\E+", "a.\\bb axb", "4 5"},
        {"\\Q\\/", "/\\/", "3"},
        {"\\Q\\pL", "\\pL", "3"},
        {"(?P<x>a)(?<y>b)", "ab", "2"},
        {"(?x) a b + # c\n \\  [ ]", "abb  ", "5"},
        {"a(?i)b|c", "aB C Ab", "2 4"},
        {"(a(?i)b)c", "aBc aBC", "3"},
        {"(?U)a+", "aa", "1 2"},
        {"a{,}|b{|c{1, 2}", "a{,}b{c{1, 2}", "4 6 13"},
        {"[a-c-e]", "bd-e", "1 3 4"},
        {"[\\w-.]", "a-.,", "1 2 3"},
        {"[+--]", "+,-.", "1 2 3"},
        {"[^]a]", "]ab", "3"},
        {"\\s", " \t\n\v\f\r\x85", "1 2 3 4 5 6"},
        {"\\a\\f\\t\\v\\101\\01", "\a\f\t\vA\1", "6"},
        {"\\e\\cA\\cz[\\c?]\\c\\p", "\033\1\032\177\034p", "6"},
        {"\\h", "\t \xa0\n\v", "1 2 3"},
        {"(?u)\\h", "\u00a0\u2003\u200b", "2 5"},
        {"[\\H]", "a \xa0", "1"},
        {"a\\R",
         "a\r\na\ra\x85"
         "a\f",
         "3 5 7 9"},
        {"\\R\\n", "\r\n", ""},
        {"(?u)\\R", "\u2028\xc2\x85\x85", "3 5"},
        {"a$", "a\na", "3"},
        {"(?m)a$", "a\r\na\n", "4"},
        {"(?mR)a$", "a\r\na\ra\n", "1 4 6"},
        {"(?mR)\r^|\r$", "\r\n\rx", "3"},
        {"(?R).", "a\r\n", "1"},
        {"(?i)[[:upper:]]", "aA1", "1 2"},
        {"(?i)[[:^upper:]]", "aA1", "3"},
    };
    check_examples(examples, COUNT_OF(examples), try_regex);
}

static void bytes_and_unicode(void **state)
{
    (void)state;
    static const struct example examples[] = {
        {".", "é", "1 2"},
        {"(?u).", "é\xff", "2"},
        {"(?u).", "\xc0\x80\xed\xa0\x80\xf4\x90\x80\x80", ""},
        {"\\xe9", "é\xe9", "3"},
        {"(?u)\\xe9", "é\xe9", "2"},
        {"\\xe9|\\x{100}", "é\xe9Ā", "2 5"},
        {"é(?-u:\\xff.)", "é\xff\xc3", "4"},
        {"é\\C", "éé", "3"},
        {"(?i)\\xe9", "\xc9\xe9", "2"},
        {"(?u)\\w|é\\b", "é éa", "5 6"},
        {"(?u)\\W", "aé", "3"},
        {"\\p{Greek}+", "aβγж", "3 5"},
        {"\\p{^Greek}", "aβ", "1"},
        {"\\P{^Han}", "a日", "4"},
        {"\\pN\\p{Lu}", "٣Ж1a", "4"},
        {"[^\\p{L}\\d]", "é1€", "6"},
        {"\\p{Any}", "\n😀", "1 5"},
        {"(?i)\\p{Lu}", "aÉ1", "1 3"},
        {"(?i)\\P{Lu}", "aÉ1", "4"},
        {"(?iu)k", "kK\u212a", "1 2 5"},
        {"(?i)k", "\u212a", ""},
        {"(?iu)\\w", "\u212aſ", ""},
        {"(?i)ς", "σΣς", "2 4 6"},
        {"(?i)ß", "ẞßss", "3 5"},
        {"(?iu)i", "İıI", "5"},
        {"(?i)İ|ı", "iIİı", "4 6"},
        {"(?i)ǅ", "Ǆǆ", "2 4"},
        {"(?i)𐐀", "𐐨", "4"},
    };
    check_examples(examples, COUNT_OF(examples), try_regex);
}

static void expressions(void **state)
{
    (void)state;
    static const struct example examples[] = {
        {"pattern p = \"password=\" (/\\w{1,7}/ - \"hidden\") /\\s/;",
         "password=hidden password=hide ", "30"},
        {"pattern p = a a; let a = b | \"y\"; let b = \"x\";", "xyz", "2"},
        {"pattern p = q \"!\"; pattern q = /a+/;", "a!!", "2"},
        {"pattern p = \"a\" \"b\"* | \"c\";", "abc", "1 2 3"},
        {"pattern p = ^ ~\"a\"* \"b\";", "aabb", "4"},
        {"pattern p = /./ - \"a\" - \"b\" | \"a\";", "abc", "1 3"},
        {"pattern p = any any & \"a\" any;", "bab", "3"},
        {"pattern p = \"a\"{ 2, 3 } $;", "aaaa", "4"},
        {"pattern p = \"\\\"\\\\\\x41\\té#\"; # comment", "\"\\A\té#", "7"},
        {"pattern p = /a\\/[/]#/ /[[:alpha:]/]/i;", "a//#/", "5"},
        {"pattern p = /a # one\n b/x;", "ab", "2"},
        {"pattern p = /\\Q[\\/\\E/ /[a]/;", "[/a", "3"},
        {"pattern p = /[][]/ /[[:digit:][]/ /[b]/;", "][b", "3"},
        {"pattern p = \"ab\" over /[ab]/;", "a--b-", "4"},
        {"pattern p = /a\\b/ over /[a ]/;", "a-- a--", "3 7"},
        {"pattern p = \"aa\" over ~\"-\";", "a-axa", "3"},
        {"pattern pattern = key start; let key = \"k\"; let start = \"s\";", "ks", "2"},
        {"let any = \"x\"; pattern other = any;", "xy", "1"},
    };
    check_examples(examples, COUNT_OF(examples), try_spec);
}

static void machines_are_minimal(void **state)
{
    (void)state;
    static const struct {
        const char *expression;
        uint32_t states;
    } sizes[] = {
        {"/^([02][02])*/ over /[02]/", 2},
        {"\"abc\"", 3},
        {"/a+/", 1},
        {"/a.{0,200}b/s", 202},
        {"/a[ab]{200,}/", 201},
        {"/a[ab]{6}/", 64},
        {"/a$/", 2},
        {"/a(\\w+ ){0,50}!/", 152},
    };
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        char text[100];
        snprintf(text, sizeof text, "pattern p = %s;", sizes[i].expression);
        struct compiled compiled = must(try_spec(text, STREAM));
        assert_int_equal(first_machine(&compiled)->states, sizes[i].states);
        compiled_free(&compiled);
    }
}

static void reports_come_as_soon_as_they_are_certain(void **state)
{
    (void)state;
    struct compiled compiled = must(try_regex("a\\b|a\\B|b\\b", STREAM));
    end_vec ends = {0};
    reference_feed(first_machine(&compiled), 0, 0, "a", 1, &ends);
    assert_int_equal(ends.count, 1);
    reference_feed(first_machine(&compiled), 0, 0, "b", 1, &ends);
    assert_int_equal(ends.count, 1);
    vec_free(&ends);
    compiled_free(&compiled);
}

/* It forgets a match at once, and need not follow what comes after one. */
static void line_machines_are_small(void **state)
{
    (void)state;
    struct compiled compiled =
        must(try_regex("abc.*(d.{30})?", (struct spec_options){.lines = true}));
    assert_int_equal(first_machine(&compiled)->states, 3);
    compiled_free(&compiled);

    compiled = must(try_regex("=.{40}", LINES));
    assert_true(first_machine(&compiled)->states < 50);
    compiled_free(&compiled);
}

static void state_machines(void **state)
{
    (void)state;
    static const struct example examples[] = {
        {"machine quote { start out; accept in; out -> in on \"'\"; in -> out on \"'\" | \"\\n\"; "
         "}",
         "a'b'c'\n'", "2 6 8"},
        {"machine m { start a; accept a; a -> a on \"x\"; }", "xyx", "1 3"},
        {"machine m { start a; accept b; a -> b on other; a -> a on \"x\"; b -> a on any; }",
         "xyzy", "2 4"},
        {"machine m { accept accept, 1; start start; start -> accept on /[ab]/;"
         " start -> accept on \"a\"; accept -> 1 on ~\"a\"; }",
         "aab", "1 3"},
    };
    check_examples(examples, COUNT_OF(examples), try_spec);
}

static void states_merge_unless_they_are_kept(void **state)
{
    (void)state;
#define TWINS "start s; s -> l on \"l\"; s -> r on \"r\"; l -> s on \"x\"; r -> s on \"x\"; }"
    struct compiled compiled =
        must(try_spec("machine merged { accept s; " TWINS "machine kept { accept s; keep; " TWINS
                      "machine silent { " TWINS,
                      STREAM));
    const struct primary *primaries = compiled.spec.primaries.items;
    assert_int_equal(primaries[0].machine.states, 2);
    assert_int_equal(primaries[1].machine.states, 3);
    assert_int_equal(primaries[2].machine.states, 3);
    assert_string_equal(primaries[1].state_names[dfsm_step(&primaries[1].machine, 0, 'r')], "r");
    assert_said(&compiled, "'r' into 'l'");
    compiled_free(&compiled);
}

static void a_machine_starts_afresh_on_each_line(void **state)
{
    (void)state;
    struct compiled compiled =
        must(try_spec("machine m { start a; accept c; a -> b on \"x\"; b -> c on any; }", LINES));
    assert_ends(first_machine(&compiled), "x\ny\nx\r\nxy\nx\ry\n", "9 13");
    assert_null(compiled.spec.primaries.items[0].spans);
    compiled_free(&compiled);
}

static void events_and_keys(void **state)
{
    (void)state;
    struct compiled compiled =
        must(try_spec("pattern guessed = fail{3} ok over fail | ok; faults 3; copies 1;"
                      "event tick; event fail = /Failed/; event ok = \"ok\" $; event other = any;"
                      "key /\\d+/; pattern pair = tick | other any;"
                      "machine m { start a; accept a; a -> a on ~ok; }",
                      LINES));
    const struct spec *spec = &compiled.spec;
    assert_true(spec->faults == 3 && spec->copies == 1 && spec->events.count == 4);
    assert_null(spec->events.items[0].machine);
    assert_string_equal(spec->events.items[2].name, "ok");
    assert_ends(spec->events.items[2].machine, "ok.\nok\r\n", "8");
    assert_ends(&spec->key->forward, "12 3", "1 2");
    /* Bytes past the last event are no events, and change nothing. */
    assert_ends(&spec->primaries.items[0].machine, "\1\1\3\1\n\2\1\1\2", "6");
    assert_ends(&spec->primaries.items[1].machine, "\3\4\1", "3");
    assert_ends(&spec->primaries.items[2].machine, "\1\2\3\4", "1 3");
    compiled_free(&compiled);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(regex_syntax),
        cmocka_unit_test(bytes_and_unicode),
        cmocka_unit_test(expressions),
        cmocka_unit_test(machines_are_minimal),
        cmocka_unit_test(reports_come_as_soon_as_they_are_certain),
        cmocka_unit_test(line_machines_are_small),
        cmocka_unit_test(state_machines),
        cmocka_unit_test(states_merge_unless_they_are_kept),
        cmocka_unit_test(a_machine_starts_afresh_on_each_line),
        cmocka_unit_test(events_and_keys),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
