/* Captures, and spans without span machines, as a user of the command gets them. */
#include "common/command.h"

#include <string.h>

static void write_text(const char *name, const char *text)
{
    write_scratch(name, text, strlen(text));
}

static void rows_hold_groups(void **state)
{
    (void)state;
    write_text("mixed.fusm", "pattern pair = /(?<key>\\w+?)=(?:(\\d)|\"(.*?)\")/;\n"
                             "pattern plain = /a|ab/;\n"
                             "machine bang { start a; accept b; a -> b on \"!\"; }\n");
    write_text("input", "none\nn=12 s=\"\t\xff\" \"ab!\r\n");
    expect_rows("fusm scan mixed.fusm --lines --captures input", 0,
                "2\tpair\tn=1\n2\tpair\ts=\"\t\xff\"\n2\tplain\ta\n"
                "2\tbang\tn=12 s=\"\t\xff\" \"ab!\n");
    expect_rows("fusm scan mixed.fusm --lines --captures --json input | head -n 3", 0,
                "{\"line\":2,\"name\":\"pair\",\"start\":0,\"end\":3,\"text\":\"n=1\",\"groups\":["
                "{\"start\":0,\"end\":1,\"text\":\"n\",\"name\":\"key\"},"
                "{\"start\":2,\"end\":3,\"text\":\"1\"},null]}\n"
                "{\"line\":2,\"name\":\"pair\",\"start\":5,\"end\":11,"
                "\"text\":\"s=\\\"\\t\\ufffd\\\"\",\"text_hex\":\"733d2209ff22\",\"groups\":["
                "{\"start\":5,\"end\":6,\"text\":\"s\",\"name\":\"key\"},null,"
                "{\"start\":8,\"end\":10,\"text\":\"\\t\\ufffd\",\"text_hex\":\"09ff\"}]}\n"
                "{\"line\":2,\"name\":\"plain\",\"start\":13,\"end\":14,\"text\":\"a\","
                "\"groups\":[]}\n");
    expect_rows("fusm scan mixed.fusm --lines --captures --count --chunk 3 input", 0,
                "pair\t2\nplain\t1\nbang\t1\n");
    expect_rows("fusm scan --lines --captures -e '(x)' input", 1, "");
    expect_rows("fusm scan --lines --captures -e '(x*)' input", 0, "");
}

/* Some blocks are searched line by line, and others only where fusm_feed reports. */
static void dense_and_sparse_blocks_give_the_same_rows(void **state)
{
    (void)state;
    struct text input = {0}, rows = {0};
    for (unsigned line = 1; line <= 120000; line++) {
        bool matches = line / 30000 % 2 == 0 ? line % 3 > 0 : line % 1000 == 0;
        text_printf(&input, "%s %u%s", matches ? "take number" : "leave this one", line,
                    line % 2 ? "\r\n" : "\n");
        if (matches)
            text_printf(&rows, "%u\tp1\tr %u\n", line, line);
    }
    text_puts(&input, "r 1");
    text_puts(&rows, "120001\tp1\tr 1\n");
    write_text("input", input.bytes);
    struct run_result run = run_shell("fusm scan --lines --captures -e 'r (\\d+)$' input");
    assert_same_rows(&run.out, &rows);
    run_result_free(&run);
    text_free(&input);
    text_free(&rows);
}

static void bad_usage_is_refused(void **state)
{
    (void)state;
    write_text("events.fusm", "event e = /(a)/; pattern p = e;");
    expect_message("fusm scan --captures -e a", 2, "", "--captures needs --lines");
    expect_message("fusm scan --lines --captures --only-matching -e a", 2, "", "not both");
    expect_message("fusm scan events.fusm --lines --captures", 2, "", "a spec with events");
    struct text spec = {0};
    text_puts(&spec, "pattern p = \"a\" | g16{0}; let g0 = /(b)/;\n");
    for (int i = 1; i <= 16; i++)
        text_printf(&spec, "let g%d = g%d g%d;\n", i, i - 1, i - 1);
    write_text("groups.fusm", spec.bytes);
    expect_message("fusm scan groups.fusm --lines --captures", 2, "", "capture is 65535");
    expect_rows("echo a | fusm scan groups.fusm --lines --only-matching", 0, "1\tp\ta\n");
    text_free(&spec);
}

static void a_lazy_repeat_warns_where_it_would_matter(void **state)
{
    (void)state;
    write_text("input", "<a>\n<a><b>\n<c><d>\n");
    expect_message("fusm scan --lines --only-matching -e '<.*?>' input", 0,
                   "1\tp1\t<a>\n2\tp1\t<a><b>\n3\tp1\t<c><d>\n",
                   "--captures honours it, and gives another span in line 2");
    expect_message("fusm scan --lines --only-matching --count -e '(?U)<.*>' input input", 0,
                   "input\tp1\t3\ninput\tp1\t3\n", "'p1' has a lazy repeat");
    expect_rows("fusm scan --lines --only-matching --count -e '<\\w*?>' -e '<|<a' input", 0,
                "p1\t5\np2\t5\n");
}

static void spans_need_no_span_machines(void **state)
{
    (void)state;
    write_text("input", "short=\n0123456789012345678901234567890123=x\n");
    expect_rows("fusm scan --lines --only-matching -e '.{30}=' input", 0,
                "2\tp1\t456789012345678901234567890123=\n");
    write_text("key.fusm", "key /.{30}=/; event e = /=/; pattern p = e;");
    expect_output("fusm scan key.fusm input", "2\tp\t456789012345678901234567890123=\n");
    expect_message("fusm scan --lines --only-matching --max-states 900 -e '.{30}=' input", 2, "",
                   "to find where matches start, it needs more than 900 states");
    expect_message("fusm scan --lines --only-matching --max-states 900 --skip-oversized"
                   " -e '.{30}=' -e x input",
                   0, "2\tp2\tx\n", "pattern 'p1' is left out");
}

static const char program[] =
    "#include \"rules.h\"\n"
    "#include <stdio.h>\n"
    "static char line[] = \"0123456789012345678901234567890123=x\";\n"
    "static int show(void *user, size_t primary, fusm_span span)\n"
    "{ return printf(\"%zu %zu %zu\\n\", primary, span.start, span.end) < 0 || user; }\n"
    "static int show_group(void *user, size_t primary, const fusm_span *groups)\n"
    "{ return show(user, primary, groups[fusm_groups(&rules, primary)]); }\n"
    "int main(void)\n"
    "{\n"
    "    static char scratch[RULES_SCRATCH];\n"
    "    for (size_t i = 0; i < RULES_PRIMARIES; i++)\n"
    "        if (fusm_each_span(&rules, i, line, sizeof line - 1, show, NULL) ||\n"
    "            fusm_each_capture(&rules, i, line, sizeof line - 1, scratch, sizeof scratch,\n"
    "                              show_group, NULL))\n"
    "            return 1;\n"
    "    return sizeof scratch != fusm_scratch_size(&rules);\n"
    "}\n";

static void an_object_has_both(void **state)
{
    (void)state;
    write_text("main.c", program);
    write_text("rules.txt", "=|=(x)\n(.{30})=\n");
    expect_output("fusm build -f rules.txt --spans --captures --header rules.h 2> notes &&"
                  " " COMPILE_C " main.c rules.o " RUNTIME_LIBRARY " -o main && ./main |"
                  " sed 's/[0-9]\\{10,\\}/unset/g'",
                  "0 34 36\n0 unset unset\n1 4 35\n1 4 34\n");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(rows_hold_groups),
        cmocka_unit_test(dense_and_sparse_blocks_give_the_same_rows),
        cmocka_unit_test(bad_usage_is_refused),
        cmocka_unit_test(a_lazy_repeat_warns_where_it_would_matter),
        cmocka_unit_test(spans_need_no_span_machines),
        cmocka_unit_test(an_object_has_both),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
