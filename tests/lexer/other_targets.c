/* Objects under qemu-user, with no C library: NEON, the other byte order, and a Cortex-M. */
#include "common/emulated.h"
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
    "    long wrong = token_digest(&lexer, TEXT, sizeof TEXT - 1) != EXPECTED;\n" EMULATED_EXIT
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
    text_free(&text);
    text_free(&source);
    lexing_free(&lexing);
    return expected <= 1;
}

static void other_machines_agree(void **state)
{
    (void)state;
    const struct emulated *machines[] = {&emulated_aarch64, &emulated_big_endian,
                                         &emulated_cortex_m0};
    for (size_t i = 0; i < COUNT_OF(machines); i++)
        expect_emulated(machines[i], "lexer.fusm", "main.c", "");
}

static void the_firmware_example_repairs_a_flipped_word(void **state)
{
    (void)state;
    expect_emulated(&emulated_cortex_m3,
                    "\"$SOURCE/examples/lexers/tcp.fusm\" --header tcp.h --cpu cortex-m3",
                    "\"$SOURCE/examples/lexers/tcp_firmware.c\"",
                    "link_up: closed\nopen: listen\nsyn: syn_received\nack: established\n"
                    "a bit flips: listen\nrepaired: established\nfin: close_wait\n");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(other_machines_agree),
        cmocka_unit_test(the_firmware_example_repairs_a_flipped_word),
    };
    return cmocka_run_group_tests(tests, write_sources, NULL);
}
