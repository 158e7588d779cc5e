/* Objects under qemu-user, with no C library: NEON, the other byte order, and a Cortex-M. */
#include "common/command.h"
#include "lexing.h"
#include "token_digest.h"

static const char spec[] = "skip /[ \\n]+/; token hash = /(?m)^#/; token word = /\\w+\\b/;"
                           "token quote = \"'\" -> text; token comment = /<[^>]*>/;"
                           "mode text { token chars = /[^']+/; skip \"'\" -> main; }";

static const char program[] =
    "#include \"lexer/token_digest.h\"\n"
    "extern const fusm_matcher lexer;\n"
    "void _start(void)\n"
    "{\n"
    "    long wrong = token_digest(&lexer, TEXT, sizeof TEXT - 1) != EXPECTED;\n"
    "#ifdef __aarch64__\n"
    "    __asm__ volatile(\"mov x0, %0; mov x8, 93; svc 0\" : : \"r\"(wrong));\n"
    "#else\n"
    "    __asm__ volatile(\"mov r0, %0; movs r7, #1; svc 0\" : : \"r\"(wrong));\n"
    "#endif\n"
    "}\n";

static int write_sources(void **state)
{
    static const char *const words[] = {"a", "word", " ", "  ", "\n#", "'", "<a b>", " \n"};
    (void)state;
    struct random random = {5};
    struct text text = {0}, source = {0};
    while (text.size < 40000)
        text_puts(&text, words[random_below(&random, COUNT_OF(words))]);
    text_puts(&text, "<' < never closed, and far from the end");
    struct lexing lexing = lexing_new(spec, NULL);
    uint32_t expected = token_digest(lexing.matcher, text.bytes, text.size);
    text_printf(&source, "#define EXPECTED %uu\n#define TEXT \"", expected);
    for (const char *at = text.bytes; *at; at++)
        text_printf(&source, *at == '\n' ? "\\n" : "%c", *at);
    text_printf(&source, "\"\n%s", program);
    write_scratch("main.c", source.bytes, source.size);
    setenv("SOURCE", source_path("."), 1);
    text_free(&text);
    text_free(&source);
    lexing_free(&lexing);
    return expected <= 1;
}

#define RUNTIME                                                                                    \
    " -ffreestanding -ffunction-sections -I. -I\"$SOURCE/runtime\" -I\"$SOURCE/tests\" "           \
    "-nostdlib -static -Wl,--gc-sections,-z,noexecstack "                                          \
    "\"$SOURCE\"/runtime/*.c"

static void try_platform(const char *triple, const char *compiler, const char *flags,
                         const char *emulator)
{
    need_programs(compiler);
    need_programs(emulator);
    struct text command = {0};
    text_printf(&command,
                "fusm build lexer.fusm --target %s && %s %s main.c lexer.o" RUNTIME
                " -lgcc -o main && %s ./main",
                triple, compiler, flags, emulator);
    expect_success(command.bytes);
    text_free(&command);
}

static void aarch64_agrees(void **state)
{
    (void)state;
    try_platform("aarch64-linux-gnu", "aarch64-linux-gnu-gcc", "", "qemu-aarch64");
}

static void big_endian_agrees(void **state)
{
    (void)state;
    try_platform("aarch64_be-linux-gnu", "aarch64-linux-gnu-gcc", "-mbig-endian",
                 "qemu-aarch64_be");
}

static void a_cortex_m0_agrees(void **state)
{
    (void)state;
    try_platform("thumbv6m-none-eabi", "arm-none-eabi-gcc", "-Os -mcpu=cortex-m0 -mthumb",
                 "qemu-arm");
}

static void the_firmware_example_repairs_a_flipped_word(void **state)
{
    (void)state;
    need_programs("arm-none-eabi-gcc qemu-arm");
    expect_output(
        "fusm build \"$SOURCE/examples/lexers/tcp.fusm\" --header tcp.h --target thumbv7m-none-eabi"
        " --cpu cortex-m3 && arm-none-eabi-gcc -mcpu=cortex-m3 -mthumb"
        " \"$SOURCE/examples/lexers/tcp_firmware.c\" tcp.o" RUNTIME " -lgcc -o tcp && qemu-arm tcp",
        "link_up: closed\nopen: listen\nsyn: syn_received\nack: established\n"
        "a bit flips: listen\nrepaired: established\nfin: close_wait\n");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(aarch64_agrees),
        cmocka_unit_test(big_endian_agrees),
        cmocka_unit_test(a_cortex_m0_agrees),
        cmocka_unit_test(the_firmware_example_repairs_a_flipped_word),
    };
    return cmocka_run_group_tests(tests, write_sources, NULL);
}
