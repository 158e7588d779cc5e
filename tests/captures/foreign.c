/* Objects under qemu-user, with no C library, against this machine: NEON, the other byte order, and
 * 32 bits. */
#include "captures/digest.h"
#include "captures/harness.h"
#include "common/emulated.h"
#include "support/random.h"

/* Walks of their own; then more steps than those may have; then what needs a sweep. The first has
 * no span machines, which spares the wait for the others'. */
static const char regexes[] = "(.{30})=\n"
                              "(?i)(\\w+)=Abcabcabcab?(.*?)\\b(c+|$)\n"
                              "^(\\S+) +(.*) a([^=]{9,12})\n"
                              "(?:(a)|(b+?) |c=|[^a]c){0,40}=(.*)c\n"
                              "(a.*!)|(a|b)\n";

static const char program[] =
    "#include \"captures/digest.h\"\n"
    "#include \"subject.h\"\n"
    "static char scratch[SUBJECT_SCRATCH];\n"
    "void _start(void)\n"
    "{\n"
    "    long wrong = digest_of(&subject, LINES, scratch) != EXPECTED;\n" EMULATED_EXIT "}\n";

static struct text make_lines(void)
{
    static const char *const words[] = {"a", "b", "c", " ", "=", "abcabcabcab", "A", " a"};
    struct random random = {3};
    struct text lines = {0};
    for (unsigned line = 0; line < 200; line++) {
        for (uint32_t count = line == 0 ? 4000 : random_below(&random, 40); count > 0; count--)
            text_puts(&lines, words[random_below(&random, COUNT_OF(words))]);
        text_puts(&lines, "\n");
    }
    return lines;
}

/* Writes regexes.txt and main.c. */
static int write_sources(void **state)
{
    (void)state;
    struct subject subject;
    struct spec_options options = {
        .lines = true, .spans = true, .captures = true, .scanning = true};
    subject_compile(&subject, "regexes.txt", regexes, options, NULL);
    struct text lines = make_lines(), source = {0};
    void *scratch = NEW(char, fusm_scratch_size(subject.matcher));
    uint32_t expected = digest_of(subject.matcher, lines.bytes, scratch);
    text_printf(&source, "#define EXPECTED %uu\n#define LINES \"", expected);
    for (const char *at = lines.bytes; *at; at++)
        text_printf(&source, *at == '\n' ? "\\n" : "%c", *at);
    text_printf(&source, "\"\n%s", program);
    write_scratch("main.c", source.bytes, source.size);
    free(scratch);
    text_free(&lines);
    text_free(&source);
    subject_free(&subject);
    return expected <= 1;
}

static const struct emulated armv7a = {"armv7a-none-eabi", "arm-none-eabi-gcc",
                                       "-O1 -march=armv7-a", "qemu-arm"};

static void other_machines_agree(void **state)
{
    (void)state;
    const struct emulated *machines[] = {&emulated_aarch64, &emulated_big_endian, &armv7a};
    for (size_t i = 0; i < COUNT_OF(machines); i++)
        expect_emulated(
            machines[i],
            "-f regexes.txt --spans --captures --faults 0 --name subject --header subject.h",
            "main.c", "");
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(other_machines_agree)};
    return cmocka_run_group_tests(tests, write_sources, NULL);
}
