/* Captures, spans, fields and timed monitors, where a rule set finds the lines. */
#include "common/command.h"

#include <string.h>

#define TEN "0123456789"
#define TOKEN "tok_" TEN TEN TEN TEN TEN TEN TEN TEN "ab"

static void write_text(const char *name, const char *text)
{
    write_scratch(name, text, strlen(text));
}

static void groups_stay_with_their_patterns_when_some_are_left_out(void **state)
{
    (void)state;
    write_text("rules.txt", "(a)\\1\ntok_\\w{80}(?<tail>\\w\\w)\n(?<=a)b\n(?<u>x+?)\n");
    write_text("input", "tok_tok_\n" TOKEN "c xx\r\n");
    expect_output(
        "fusm scan -f rules.txt --skip-invalid --lines --captures --json input 2>notes |"
        " sed 's/,\"start.*\"groups\"//'",
        "{\"line\":2,\"name\":\"p2\":[{\"start\":84,\"end\":86,\"text\":\"ab\",\"name\":\"tail\"}]}"
        "\n"
        "{\"line\":2,\"name\":\"p4\":[{\"start\":88,\"end\":89,\"text\":\"x\",\"name\":\"u\"}]}\n"
        "{\"line\":2,\"name\":\"p4\":[{\"start\":89,\"end\":90,\"text\":\"x\",\"name\":\"u\"}]}\n");
    expect_message("fusm scan -f rules.txt --skip-invalid --lines --only-matching input", 0,
                   "2\tp2\t" TOKEN "\n2\tp4\txx\n", "'p4' has a lazy repeat");
}

static void only_patterns_are_left_out(void **state)
{
    (void)state;
    write_text("field.fusm", "field f = /(?<f>a)\\1/; event e = /a/; pattern p = e, by f;");
    write_text("event.fusm", "event e = /(?<f>a)\\1/; pattern p = e, by f;");
    expect_message("fusm scan field.fusm --skip-invalid", 2, "", "this field needs a regex");
    expect_output("fusm scan event.fusm --skip-invalid 2>&1 | grep -o 'error: [^,]*'",
                  "error: only a pattern can be left out\n");
}

static void events_and_fields_need_no_dfsm(void **state)
{
    static const char rows[] = "2\tgone\tann\n3\ttwice\t" TOKEN "\n";
    (void)state;
    write_text("leaks.fusm",
               "time auto; field token = /(?<token>tok_\\w{82})/;\n"
               "event known = /tok_\\w{82}/, where token is /.*9.{32}x/;\n"
               "event leak = /by (?<user>\\w+).*tok_\\w{82}/; event ok = /ok (?<user>\\w+)/;\n"
               "pattern twice = leak over leak, count 2, within 1m, by token;\n"
               "pattern gone = ok over ok, idle 1s, by user;");
    write_text("first", "1700000000 ok ann\n1700000001 by bob " TOKEN "\r\n");
    write_text("second", "1700000002 by cat " TOKEN "\n1700000003 by dan tok_short");
    expect_rows("cat first second | fusm scan leaks.fusm", 0, rows);
    expect_message("cat first second | fusm run leaks.fusm --compact --inject kill:twice@2", 0,
                   rows, "1 lost, 0 wrong, 1 recovered");
    expect_rows("fusm scan leaks.fusm --state state first && "
                "fusm scan leaks.fusm --state state --compact second",
                0, "2\tgone\tann\n1\ttwice\t" TOKEN "\n");
}

static void many_events_give_the_rows_of_a_plain_classifier(void **state)
{
    (void)state;
    struct text spec = {0}, log = {0};
    text_puts(&spec, "time auto; by k;\n");
    for (unsigned i = 0; i < 40; i++)
        text_printf(&spec, "event e%u = /\\bw%u\\d?\\b.*k=(?<k>\\d)$/;\n", i, i);
    text_puts(&spec,
              "pattern p = e1 any{1,3} e2, within 1m; pattern q = any, count 9, within 40s;");
    for (unsigned i = 0; i < 3000; i++)
        text_printf(&log, "%u w%u w%u k=%u%s\n", 1700000000 + i, i * i % 431, i * 7 % 997,
                    i * i / 7 % 3, i % 5 ? "" : "\r");
    write_text("many.fusm", spec.bytes);
    write_text("log", log.bytes);
    expect_success("fusm scan many.fusm log --json --max-states 100000 >plain && "
                   "grep -q '\"p\"' plain && grep -q '\"q\"' plain && "
                   "fusm scan many.fusm log --json --compact | cmp - plain");
    text_free(&spec);
    text_free(&log);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(groups_stay_with_their_patterns_when_some_are_left_out),
        cmocka_unit_test(only_patterns_are_left_out),
        cmocka_unit_test(events_and_fields_need_no_dfsm),
        cmocka_unit_test(many_events_give_the_rows_of_a_plain_classifier),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
