/* Sources as people save them, pattern lists, and KISS2. */
#include "compiling.h"

#include "automata/product.h"

#include <glob.h>
#include <iconv.h>
#include <string.h>

static const struct {
    const char *path, *text, *warning;
} samples[] = {
    {"a.fusm", "# café\npattern a = /é+$/;\nmachine m {\n start s;\n s -> t on \"x\";\n}\n", NULL},
    {"a.txt", "one\nthé$\n three \n", ":7: warning: this trailing space"},
    {"a.kiss2", ".i 2\n.o 1\n.r b\n0- a b 1\n11 b a 0\n.e\n", NULL},
};

static struct text saved_as(const char *text, const char *line_end, bool last_end, bool mark,
                            const char *encoding)
{
    struct text utf8 = {0}, saved = {0};
    text_puts(&utf8, mark ? "\ufeff" : "");
    for (; *text; text++)
        if (*text != '\n')
            text_append(&utf8, text, 1);
        else if (text[1] || last_end)
            text_puts(&utf8, line_end);
    char buffer[1024], *in = utf8.bytes, *out = buffer;
    size_t room = sizeof buffer;
    iconv_t converter = iconv_open(encoding, "UTF-8");
    assert_int_equal(iconv(converter, &in, &utf8.size, &out, &room), 0);
    iconv_close(converter);
    text_append(&saved, buffer, sizeof buffer - room);
    text_free(&utf8);
    return saved;
}

static void saved_files_mean_what_clean_ones_do(void **state)
{
    (void)state;
    static const char *const line_ends[] = {"\n", "\r\n", "\r", "\n\n \t\n", "\r\n\r\n", "\r\r\n"};
    static const char *const encodings[] = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE"};
    for (size_t i = 0; i < COUNT_OF(samples); i++) {
        const char *path = samples[i].path, *text = samples[i].text;
        struct compiled clean = must(try_file(path, text, strlen(text), STREAM));
        for (size_t form = 0; form < 4 * COUNT_OF(encodings) * COUNT_OF(line_ends); form++) {
            size_t encoding = form / 4 % COUNT_OF(encodings);
            struct text saved = saved_as(text, line_ends[form / 4 / COUNT_OF(encodings)], form & 1,
                                         (form & 2) || encoding == 3, encodings[encoding]);
            struct compiled other = must(try_file(path, saved.bytes, saved.size, STREAM));
            assert_true(samples[i].warning ? strstr(other.said, samples[i].warning) != NULL
                                           : *other.said == '\0');
            assert_int_equal(other.spec.primaries.count, clean.spec.primaries.count);
            for (size_t p = 0; p < clean.spec.primaries.count; p++) {
                const struct primary *a = &clean.spec.primaries.items[p];
                assert_string_equal(a->name, other.spec.primaries.items[p].name);
                assert_true(same_machine(&a->machine, &other.spec.primaries.items[p].machine));
            }
            compiled_free(&other);
            text_free(&saved);
        }
        compiled_free(&clean);
    }
}

static void bad_files_get_their_cause(void **state)
{
    (void)state;
#define BYTES(literal) literal, sizeof(literal) - 1
    static const struct {
        const char *path, *bytes;
        size_t size;
        const char *said;
    } cases[] = {
        {"a.txt", BYTES("ok\ncaf\xe9\n"), "a.txt:2:4: error: byte 0xe9 is not valid UTF-8"},
        {"a.txt", BYTES("\xff\xfex\0y"), "damaged UTF-16"},
        {"a.txt", BYTES("\xff\xfex\0\0\xd8y\0"), "a.txt:1:2: error: the file is damaged UTF-16"},
        {"a.txt", BYTES("\n \n"), "'a.txt' holds no regex"},
        {"a.fusm", BYTES("\177ELF\2\1\1\0\0\0"), "binary file"},
        {"a.fusm", BYTES(""), "a.fusm:1:1: error: nothing to compile"},
        {"a.fusm", BYTES("faults 1; copies 2; pattern a = /a/;"), "more copies than faults"},
        {"a.kiss2", BYTES(""), "no '.i' line"},
        {"a.kiss2", BYTES(".i 9\n"), "9 input bits, more than 8"},
        {"a.kiss2", BYTES(".i 1\n"), "no transition"},
        {"a.kiss2", BYTES(".i 1\n.r z\n0 a b\n"), "no row names the start state"},
        {"a.kiss2", BYTES(".i 1\n0 a b\n.e\n1 b a\n"), "a row after the end"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct compiled compiled = try_file(cases[i].path, cases[i].bytes, cases[i].size, STREAM);
        assert_false(compiled.loaded);
        assert_said(&compiled, cases[i].said);
        compiled_free(&compiled);
    }
}

static void regexes_are_numbered_in_order(void **state)
{
    (void)state;
    const char *regex = "x", *list = write_scratch("my list.txt", BYTES("a\n\n#b\n"));
    struct spec_source source = {.regexes = {&regex, 1, 1}, .pattern_lists = {&list, 1, 1}};
    struct compiled compiled = must(try_source(&source, STREAM));
    assert_string_equal(compiled.spec.stem, "my list");
    assert_true(compiled.spec.primaries.count == 3 && compiled.spec.faults == 2);
    assert_string_equal(compiled.spec.primaries.items[2].name, "p3");
    assert_ends(&compiled.spec.primaries.items[2].machine, "xa#b", "4");
    compiled_free(&compiled);
}

static const char *state_after(const struct primary *primary, const char *events, size_t count)
{
    return primary->state_names[reference_feed(&primary->machine, 0, 0, events, count, NULL)];
}

static void imports_follow_the_rules_of_kiss2(void **state)
{
    (void)state;
    write_scratch("walk.kiss2", BYTES(".i 2\n.o 1\n11 * a 0\n10 a b 1\n0- b c -\n00 c * 0\n"
                                      "01 c d 0\n01 lost a 0\n"));
    const char *path =
        write_scratch("in.fusm", BYTES("import \"walk.kiss2\"; import \"walk.kiss2\" as twin;"));
    struct compiled compiled =
        must(try_source(&(struct spec_source){.paths = {&path, 1, 1}}, STREAM));
    const struct primary *walk = compiled.spec.primaries.items;
    assert_string_equal(walk[0].name, "walk");
    assert_string_equal(walk[1].name, "twin");
    assert_int_equal(compiled.spec.files.count, 2);
    assert_int_equal(walk->machine.states, 4);
    assert_string_equal(state_after(walk, BYTES("\1\6")), "a");
    assert_string_equal(state_after(walk, BYTES("\2")), "b");
    assert_string_equal(state_after(walk, BYTES("\2\1\0")), "c");
    assert_string_equal(state_after(walk, BYTES("\2\0\1")), "d");
    assert_string_equal(state_after(walk, BYTES("\2\0\1\3")), "a");
    assert_said(&compiled, "state 'lost' of 'walk' is unreachable");
    compiled_free(&compiled);
}

static void mcnc_files_load_or_have_too_many_inputs(void **state)
{
    (void)state;
    glob_t found;
    assert_int_equal(glob(shared_path("mcnc/*.kiss2"), 0, NULL, &found), 0);
    assert_int_equal(found.gl_pathc, 53);
    for (size_t i = 0; i < found.gl_pathc; i++) {
        const char *path = found.gl_pathv[i];
        struct text file = read_file(path);
        bool narrow = strtoul(strstr(file.bytes, ".i ") + 3, NULL, 10) <= 8;
        struct compiled compiled =
            try_source(&(struct spec_source){.paths = {&path, 1, 1}}, STREAM);
        assert_int_equal(compiled.loaded, narrow);
        if (!narrow)
            assert_said(&compiled, "input bits, more than 8");
        compiled_free(&compiled);
        text_free(&file);
    }
    globfree(&found);
}

static void mcnc_products_have_the_listed_sizes(void **state)
{
    (void)state;
    struct text table = read_file(shared_path("mcnc/triples.tsv"));
    unsigned rows = 0;
    for (char *row = strchr(table.bytes, '\n'); row && row[1]; row = strchr(row, '\n'), rows++) {
        const char *paths[3];
        for (size_t i = 0; i < 3; i++) {
            char name[64];
            int size = (int)strcspn(++row, " \t");
            snprintf(name, sizeof name, "mcnc/%.*s.kiss2", size, row);
            paths[i] = shared_path(name);
            row += size;
        }
        struct compiled compiled =
            must(try_source(&(struct spec_source){.paths = {paths, 3, 3}}, STREAM));
        const struct primary *p = compiled.spec.primaries.items;
        const struct dfsm *machines[] = {&p[0].machine, &p[1].machine, &p[2].machine};
        struct product *product = product_of(machines, 3, UINT32_MAX);
        assert_int_equal(product->machine.states, strtoul(row, NULL, 10));
        product_free(product);
        compiled_free(&compiled);
    }
    assert_int_equal(rows, 84);
    text_free(&table);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(saved_files_mean_what_clean_ones_do),
        cmocka_unit_test(bad_files_get_their_cause),
        cmocka_unit_test(regexes_are_numbered_in_order),
        cmocka_unit_test(imports_follow_the_rules_of_kiss2),
        cmocka_unit_test(mcnc_files_load_or_have_too_many_inputs),
        cmocka_unit_test(mcnc_products_have_the_listed_sizes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
