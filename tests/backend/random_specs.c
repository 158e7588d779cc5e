/* Seeded random specs, texts and cuts against the interpreter. To try more of them than CI does,
 * give the first seed and a count as arguments. */
#include "harness.h"
#include "texts.h"

static uint64_t first_seed = 1, seed_count = 48;

/* Few letters, so that words overlap themselves and each other. */
static void put_word(struct text *out, struct random *random)
{
    const char *letters = PICK(random, "QZQZ", "abQZ", "etao", "X_7@");
    for (unsigned i = 1 + random_below(random, random_below(random, 4) ? 5 : 20); i > 0; i--)
        text_append(out, &letters[random_below(random, 4)], 1);
}

static void put_piece(struct text *out, struct random *random)
{
    unsigned kind = random_below(random, 16);
    if (kind < 7) {
        put_word(out, random);
    } else if (kind < 12) {
        text_puts(out, PICK(random, ".", "\\d", "\\w", "\\s", "[a-f]", "[^Q]", "[QZ]", "\\n",
                            "[^ ]", "\\xff", "[\\x00-\\x1f]"));
        text_puts(out, PICK(random, "", "", "*", "+", "?", "{2}", "{1,3}", "{4}"));
    } else if (kind < 15) {
        text_puts(out, "(");
        for (unsigned i = random_below(random, 3); i > 0; i--) {
            put_word(out, random);
            text_puts(out, "|");
        }
        put_word(out, random);
        text_puts(out, PICK(random, ")", ")", ")*", ")+", ")?"));
    } else {
        text_puts(out, PICK(random, "\\b", "\\B"));
    }
}

static void put_pattern(struct text *out, unsigned number, struct random *random)
{
    text_printf(out, "pattern p%u = /%s", number, random_below(random, 8) ? "" : "^");
    for (unsigned i = 1 + random_below(random, 4); i > 0; i--)
        put_piece(out, random);
    text_printf(out, "%s/%s%s;\n", random_below(random, 8) ? "" : "$",
                PICK(random, "", "", "m", "m", "i", "s", "mR"),
                random_below(random, 12) ? "" : " over /[a-fQZ\\n]/");
}

static void put_machine(struct text *out, unsigned number, struct random *random)
{
    uint32_t states = 2 + random_below(random, 6);
    const char *bytes = PICK(random, "QZ@#", "Q\\e ", "aeto");
    text_printf(out, "machine p%u { start s0; accept s1;\n", number);
    for (uint32_t state = 0; state < states; state++) {
        text_printf(out, "s%u -> s%u on \"\\x%02x\";\n", state, (state + 1) % states, bytes[0]);
        for (unsigned i = 1; i < 4; i++)
            if (random_below(random, 2))
                text_printf(out, "s%u -> s%u on \"\\x%02x\";\n", state,
                            random_below(random, states), bytes[i]);
        if (random_below(random, 3) == 0)
            text_printf(out, "s%u -> s%u on other;\n", state, random_below(random, states));
    }
    text_puts(out, "}\n");
}

static struct text random_spec(struct random *random)
{
    struct text out = {0};
    unsigned faults = random_below(random, 4);
    text_printf(&out, "faults %u; copies %u;\n", faults,
                faults > 0 && random_below(random, 6) == 0);
    /* More than sixteen machines share their code by shape. */
    unsigned count = 1 + random_below(random, random_below(random, 8) ? 4 : 24);
    for (unsigned i = 0; i < count; i++)
        (random_below(random, 8) ? put_pattern : put_machine)(&out, i, random);
    return out;
}

/* Mostly the widest variant. The next that this CPU runs stands in for one that it does not. */
static const char *random_cpu(struct random *random)
{
    static const char *const cpus[] = {"avx512", "avx2", "baseline", "portable"};
    size_t index = random_below(random, 2);
    index *= random_below(random, COUNT_OF(cpus));
    while (!cpu_runs(cpus[index]))
        index++;
    return cpus[index];
}

static void compiled_specs_agree_with_the_interpreter(void **state)
{
    (void)state;
    size_t tried = 0, matches = 0;
    for (uint64_t seed = first_seed; seed < first_seed + seed_count; seed++) {
        struct random random = {seed};
        struct text source = random_spec(&random);
        struct subject subject;
        bool lines = random_below(&random, 5) == 0;
        const char *cpu = random_cpu(&random);
        if (seed_count == 1)
            print_message("%s%s\n%s", cpu, lines ? ", lines" : "", source.bytes);
        if (subject_try(&subject, source.bytes, lines)) {
            subject_jit(&subject, cpu);
            print_message("seed %llu\n", (unsigned long long)seed);
            struct text text = text_for_spec(&subject.spec, 100000, &random);
            matches += subject_compare(&subject, &text, &random);
            tried++;
            text_free(&text);
        }
        subject_free(&subject);
        text_free(&source);
    }
    assert_true(tried > seed_count / 2);
    assert_true(matches > tried);
}

int main(int argc, char **argv)
{
    if (argc == 3) {
        first_seed = strtoull(argv[1], NULL, 10);
        seed_count = strtoull(argv[2], NULL, 10);
    }
    const struct CMUnitTest tests[] = {cmocka_unit_test(compiled_specs_agree_with_the_interpreter)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
