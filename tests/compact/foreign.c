/* Objects under qemu-user, with no C library, against this machine: NEON, the other byte order, and
 * Thumb code for a microcontroller. */
#include "common/emulated.h"
#include "compact/compacting.h"
#include "compact/stream_digest.h"

static const char program[] =
    "#include \"compact/stream_digest.h\"\n"
    "extern const fusm_matcher subject;\n"
    "void _start(void)\n"
    "{\n"
    "    long wrong = stream_digest(&subject, TEXT, sizeof TEXT - 1) != EXPECTED;\n" EMULATED_EXIT
    "}\n";

/* Every part of the state, a front, and so many words that a hash tier is crowded. */
static struct text make_spec(void)
{
    struct text spec = read_file(source_path("tests/compact/fixtures/parts.fusm"));
    text_puts(&spec, "pattern front = /[a-z ]+\\s+\\S+\\s+\\S{20}/; pattern parked = /q[^']*'/; "
                     "pattern start = /^ab/;\n");
    for (unsigned i = 0; i < 20000; i++)
        text_printf(&spec, "pattern w%u = /%s%x/;\n", i, i % 100 ? "word-" : "[@-]",
                    0x1000000 + i * 40503);
    return spec;
}

/* Writes subject.fusm and main.c. */
static int write_sources(void **state)
{
    (void)state;
    struct text spec = make_spec(), text = {0}, source = {0};
    struct compilation compilation;
    const fusm_matcher *m = compile_compact(&compilation, (struct recipe){spec.bytes, .faults = 2});
    struct examples examples = examples_of(compilation.spec.ruleset);
    struct random random = {1};
    text_puts(&text, "ab");
    for (unsigned i = 0; i < 400; i++)
        examples_put(&examples,
                     random_below(&random, i % 2 ? 520 : (uint32_t)examples.ruleset->reports.count),
                     i % 3 == 0, &text, &random);
    uint64_t expected = stream_digest(m, text.bytes, text.size);
    text_printf(&source, "#define EXPECTED %lluull\n#define TEXT \"", (unsigned long long)expected);
    for (size_t i = 0; i < text.size; i++)
        text_printf(&source, "\\x%02x", (uint8_t)text.bytes[i]);
    text_printf(&source, "\"\n%s", program);
    write_scratch("main.c", source.bytes, source.size);
    write_scratch("subject.fusm", spec.bytes, spec.size);
    examples_free(&examples);
    compilation_free(&compilation);
    text_free(&spec);
    text_free(&text);
    text_free(&source);
    return expected == 0;
}

static void other_machines_agree(void **state)
{
    (void)state;
    const struct emulated *machines[] = {&emulated_aarch64, &emulated_big_endian,
                                         &emulated_cortex_m3};
    for (size_t i = 0; i < COUNT_OF(machines); i++)
        expect_emulated(machines[i], "--compact subject.fusm", "main.c", "");
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(other_machines_agree)};
    return cmocka_run_group_tests(tests, write_sources, NULL);
}
