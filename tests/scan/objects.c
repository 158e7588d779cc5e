/* Classifying and spans from objects in a C program: here, and on AArch64, where the runtime finds
 * line ends without vectors. */
#include "scan/harness.h"

/* Lines of many lengths, so that their ends fall at every place in a word or a vector. */
static void make_log(struct text *log, struct text *expected)
{
    static const char *const events[] = {"up", "down", "neither"};
    struct random random = {10};
    for (unsigned i = 0; i < 1500; i++) {
        unsigned event = random_below(&random, 3), key = random_below(&random, 1000);
        append_random(log, &random, "ab\v\x8a", random_below(&random, 80));
        text_printf(log, " %u %s k%u ", i, events[event], key);
        append_random(log, &random, "ab\v\x8a", random_below(&random, 80));
        text_puts(log, i == 1499 ? "" : i % 3 ? "\n" : "\r\n");
        if (event < 2)
            text_printf(expected, "%s k%u: %u %u\n", events[event], key, i, key);
    }
}

static void link_and_run(const char *target, const char *compiler, const char *runtime,
                         const char *runner)
{
    struct text log = {0}, expected = {0};
    make_log(&log, &expected);
    write_scratch("log", log.bytes, log.size);
    write_text("monitors.fusm",
               "key /k\\d+/; event up = /up/; event down = /down/; pattern flap = up down;");
    struct run_result result = run_shell(
        "fusm build monitors.fusm %s -o monitors.o &&\n"
        "fusm build -e '\\d+' --spans --name numbers %s -o numbers.o &&\n"
        "%s '%s' monitors.o numbers.o %s -o lines && %s ./lines < log",
        target, target, compiler, source_path("tests/scan/linked_lines.c"), runtime, runner);
    assert_string_equal(result.err.bytes, "");
    assert_int_equal(result.status, 0);
    assert_same_rows(&result.out, &expected);
    run_result_free(&result);
    text_free(&log);
    text_free(&expected);
}

static void on_this_machine(void **state)
{
    (void)state;
    link_and_run("", COMPILE_C, "'" RUNTIME_LIBRARY "'", "");
}

static void on_aarch64(void **state)
{
    (void)state;
    struct run_result tools =
        run_shell("aarch64-linux-gnu-gcc --version && qemu-aarch64 --version");
    run_result_free(&tools);
    if (tools.status != 0) {
        print_message("skipped: it needs aarch64-linux-gnu-gcc and qemu-user\n");
        skip();
    }
    struct text runtime = {0};
    text_printf(&runtime, "-I'%s' '%s'/*.c", source_path("runtime"), source_path("runtime"));
    link_and_run("--target aarch64-linux-gnu", "aarch64-linux-gnu-gcc -static", runtime.bytes,
                 "qemu-aarch64");
    text_free(&runtime);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(on_this_machine),
                                       cmocka_unit_test(on_aarch64)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
