/* fusm scan --lines, against the C library's regexes, and on text as people save it. */
#include "scan/harness.h"

#include <jansson.h>
#include <regex.h>

static const char *const regexes[] = {"ab", "^a", "b$", "^$", "x*", "a.*b.*a", "^[ab]+$"};

static void naive_lines(const struct text *input, struct text *rows, struct text *counts)
{
    regex_t compiled[COUNT_OF(regexes)];
    size_t totals[COUNT_OF(regexes)] = {0}, number = 0;
    for (size_t i = 0; i < COUNT_OF(regexes); i++)
        assert_int_equal(regcomp(&compiled[i], regexes[i], REG_EXTENDED | REG_NOSUB), 0);
    for (const char *at = input->bytes, *end = NULL; *at; at = end + (*end != '\0')) {
        end = strchrnul(at, '\n');
        char *line = strndup(at, (size_t)(end - at) - (end > at && end[-1] == '\r'));
        number++;
        for (size_t i = 0; i < COUNT_OF(regexes); i++)
            if (regexec(&compiled[i], line, 0, NULL, 0) == 0) {
                text_printf(rows, "%zu\tp%zu\t%s\n", number, i + 1, line);
                totals[i]++;
            }
        free(line);
    }
    for (size_t i = 0; i < COUNT_OF(regexes); i++) {
        text_printf(counts, "p%zu\t%zu\n", i + 1, totals[i]);
        regfree(&compiled[i]);
    }
}

static void compare_with_naive(const struct compiled *compiled, const struct text *input)
{
    static const uint64_t chunks[] = {0, 1, 7, 4096};
    struct text expected[2] = {{0}};
    naive_lines(input, &expected[0], &expected[1]);
    for (size_t count = 0; count < 2; count++) {
        for (size_t k = 0; k < COUNT_OF(chunks); k++) {
            struct scan_options options = {
                .lines = true, .format.count = count, .chunk = chunks[k]};
            struct text rows = {0};
            scan_bytes(compiled, options, input->bytes, input->size, &rows);
            assert_same_rows(&rows, &expected[count]);
            text_free(&rows);
        }
        text_free(&expected[count]);
    }
}

static void rows_and_counts_are_those_of_regexec(void **state)
{
    (void)state;
    struct text spec = {0};
    for (size_t i = 0; i < COUNT_OF(regexes); i++)
        text_printf(&spec, "pattern p%zu = /%s/;\n", i + 1, regexes[i]);
    struct compiled compiled;
    compile_spec(&compiled, write_text("lines.fusm", spec.bytes),
                 (struct spec_options){.lines = true});
    struct random random = {3};
    for (size_t size = 0; size < 3000; size = size * 2 + 1) {
        struct text input = {0};
        append_random(&input, &random, "aabb \r\n", size);
        compare_with_naive(&compiled, &input);
        text_free(&input);
    }
    /* More rows than fit at once, and then a line that several reads cut. */
    struct text input = {0};
    append_random(&input, &random, "\n\n\n\n\n\n\na", 140000);
    append_random(&input, &random, "ab", 300000);
    append_random(&input, &random, "ab\n", 100);
    compare_with_naive(&compiled, &input);
    text_free(&input);
    text_free(&spec);
    compiled_free(&compiled);
}

static void saved_text_reads_like_clean_text(void **state)
{
    (void)state;
    write_text("clean", "caf\xc3\xa9 one\ntwo\n\nthe caf\xc3\xa9\n");
    expect_rows(
        "sed 's/$/\\r/' clean > crlf; printf '\\357\\273\\277' | cat - crlf > marked\n"
        "printf %s \"$(cat clean)\" > cut\n"
        "for e in UTF-16 UTF-16LE UTF-16BE UTF-32; do iconv -f UTF-8 -t $e crlf > $e; done\n"
        "fusm scan --lines -e '^caf\xc3\xa9' -e '\xc3\xa9$' clean crlf marked cut UTF-* |\n"
        "  cut -f 2- | sort | uniq -c | sed 's/^ *//'",
        0, "8 1\tp1\tcaf\xc3\xa9 one\n8 4\tp2\tthe caf\xc3\xa9\n");
}

static void text_that_cannot_be_read_gets_a_message(void **state)
{
    (void)state;
    expect_message("printf '\\377\\376a\\0\\0\\330\\n\\0' | fusm scan --lines -e a", 0,
                   "1\tp1\ta\xef\xbf\xbd\n", "not well-formed UTF-16LE");
    expect_message("printf 'a\\nb\\n' | iconv -t UTF-32BE | fusm scan --lines -e '^b'", 1, "",
                   "without a byte-order mark");
    expect_rows("printf 'a\\0\\nab\\0\\nb\\n' | fusm scan --lines --count -e '^b'", 0, "p1\t1\n");
}

static void a_code_page_is_named_if_it_can_cost_rows(void **state)
{
    (void)state;
    /* Reads cut the characters of the first file, and the bad byte is beyond the first read. */
    struct text text = {0};
    for (size_t i = 0; i < 100000; i++)
        text_puts(&text, i % 1000 ? "\xe2\x82\xac\xf0\x9f\x99\x82" : "x\n");
    write_scratch("good", text.bytes, text.size);
    text_puts(&text, "\ncaf\xe9\ncaf\xe9\n");
    write_scratch("legacy", text.bytes, text.size);
    text_free(&text);
    expect_rows("fusm scan --lines --count -e 'caf\xc3\xa9' good", 1, "p1\t0\n");
    expect_message("fusm scan --lines -e 'caf\xc3\xa9' legacy", 1, "", "0xe9 at offset 699504");
    expect_rows("fusm scan --lines --count -e 'caf.$' -e 'f\\xe9' legacy", 0, "p1\t2\np2\t2\n");
}

static void a_huge_line_does_no_harm(void **state)
{
    (void)state;
    expect_rows(
        "{ printf 'one\\nstart'; head -c 100000000 /dev/zero; printf 'end\\r\\nend'; } > huge\n"
        "fusm scan --lines --count -e '^start.*end$' -e end huge\n"
        "fusm scan --lines -e end huge | wc -c; rm huge",
        0, "p1\t1\np2\t2\n100000023\n");
}

static void json_is_valid_and_loses_no_byte(void **state)
{
    (void)state;
    expect_rows(
        "printf 'a\\0\"\\\\\\t\\303\\251\\na\\355\\240\\200\\n' | fusm scan --lines --json -e a", 0,
        "{\"line\":1,\"name\":\"p1\",\"text\":\"a\\u0000\\\"\\\\\\t\xc3\xa9\"}\n"
        "{\"line\":2,\"name\":\"p1\",\"text\":\"a\\ufffd\\ufffd\\ufffd\","
        "\"text_hex\":\"61eda080\"}\n");

    struct compiled compiled;
    compile_spec(&compiled, write_text("all.fusm", "pattern all = /^/;"),
                 (struct spec_options){.lines = true});
    struct random random = {4};
    struct text input = {0}, rows = {0}, again = {0};
    text_puts(&input, "plain first line\n");
    for (size_t i = 0; i < 40000; i++) {
        uint8_t byte = i % 4 == 3 ? '\n' : (uint8_t)random_below(&random, 256);
        text_append(&input, byte == '\r' ? "\rx" : (const char *)&byte, byte == '\r' ? 2 : 1);
    }
    /* Each byte at each place in a run of plain ones. */
    for (unsigned byte = 0; byte < 256; byte++)
        for (int place = 0; place < 9; place++)
            text_printf(&input, "%.*s%c and the rest\n", place, "at first", (int)byte);
    scan_bytes(&compiled, (struct scan_options){.lines = true, .format.json = true}, input.bytes,
               input.size, &rows);
    for (char *rest = rows.bytes, *line = NULL; *(line = strsep(&rest, "\n"));) {
        json_t *row = json_loads(line, JSON_ALLOW_NUL, NULL), *text = json_object_get(row, "text");
        const char *hex = json_string_value(json_object_get(row, "text_hex"));
        assert_non_null(text);
        if (!hex)
            text_append(&again, json_string_value(text), json_string_length(text));
        for (; hex && *hex; hex += 2)
            text_put_integer(&again, strtoul((char[]){hex[0], hex[1], 0}, NULL, 16), 1, false);
        text_puts(&again, "\n");
        json_decref(row);
    }
    assert_same_rows(&again, &input);
    text_free(&input);
    text_free(&rows);
    text_free(&again);
    compiled_free(&compiled);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(rows_and_counts_are_those_of_regexec),
        cmocka_unit_test(saved_text_reads_like_clean_text),
        cmocka_unit_test(text_that_cannot_be_read_gets_a_message),
        cmocka_unit_test(a_code_page_is_named_if_it_can_cost_rows),
        cmocka_unit_test(a_huge_line_does_no_harm),
        cmocka_unit_test(json_is_valid_and_loses_no_byte),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
