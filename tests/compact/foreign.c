/* Objects under qemu-user, with no C library, against this machine: NEON, the other byte order, and
 * Thumb code for a microcontroller. */
#include "common/command.h"
#include "compact/compacting.h"
#include "compact/stream_digest.h"

static const char program[] =
    "#include \"compact/stream_digest.h\"\n"
    "extern const fusm_matcher subject;\n"
    "void _start(void)\n"
    "{\n"
    "    long wrong = stream_digest(&subject, TEXT, sizeof TEXT - 1) != EXPECTED;\n"
    "#ifdef __aarch64__\n"
    "    __asm__ volatile(\"mov x0, %0; mov x8, 93; svc 0\" : : \"r\"(wrong));\n"
    "#else\n"
    "    __asm__ volatile(\"mov r0, %0; mov r7, #1; svc 0\" : : \"r\"(wrong));\n"
    "#endif\n"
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

static void expect_agreement(const char *compiler, const char *flags, const char *triple,
                             const char *emulator)
{
    need_programs(compiler);
    need_programs(emulator);
    setenv("SOURCE", source_path("."), 1);
    struct text command = {0};
    text_printf(&command,
                "fusm build --compact subject.fusm --target %s && %s %s -O1 -ffreestanding "
                "-nostdlib -static -ffunction-sections"
                " -fdata-sections -Wl,--gc-sections -I\"$SOURCE/runtime\" -I\"$SOURCE/tests\" "
                "main.c subject.o \"$SOURCE\"/runtime/*.c"
                " -lgcc -o main && %s ./main",
                triple, compiler, flags, emulator);
    expect_success(command.bytes);
    text_free(&command);
}

static void other_machines_agree(void **state)
{
    (void)state;
    expect_agreement("aarch64-linux-gnu-gcc", "", "aarch64-linux-gnu", "qemu-aarch64");
    expect_agreement("aarch64-linux-gnu-gcc", "-mbig-endian", "aarch64_be-linux-gnu",
                     "qemu-aarch64_be");
    expect_agreement("arm-none-eabi-gcc", "-mthumb -march=armv7-m -fomit-frame-pointer",
                     "thumbv7m-none-eabi", "qemu-arm");
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(other_machines_agree)};
    return cmocka_run_group_tests(tests, write_sources, NULL);
}
