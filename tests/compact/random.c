/* Seeded random rule sets against each pattern's own DFSM, stepped by the interpreter. To try more
 * of them than CI does, give the first seed and a count as arguments. */
#include "backend/texts.h"
#include "compact/compacting.h"

enum {
    PADDING = 33, /* so many patterns are never few, so none of them keeps its DFSM */
    STREAMS = 24,
};

static uint64_t first_seed = 1, seed_count = 60;

static void put_word(struct text *out, struct random *random)
{
    const char *letters = PICK(random, "QZQZ", "abQZ", "etao", "X_7@", "ab c");
    for (unsigned i = 1 + random_below(random, random_below(random, 4) ? 5 : 20); i > 0; i--)
        text_append(out, &letters[random_below(random, 4)], 1);
}

static void put_choice(struct text *out, struct random *random)
{
    text_puts(out, "(");
    for (unsigned i = random_below(random, random_below(random, 8) ? 3 : 20); i > 0; i--) {
        put_word(out, random);
        text_puts(out, PICK(random, "|", "|", "|", "|", "|", "\\b|", "$|", "|^"));
    }
    put_word(out, random);
    text_puts(out, PICK(random, ")", ")", ")", ")*", ")+", ")?", "){2}"));
}

static void put_piece(struct text *out, struct random *random)
{
    unsigned kind = random_below(random, 20);
    if (kind < 8) {
        put_word(out, random);
    } else if (kind < 13) {
        text_puts(out, PICK(random, ".", "\\d", "\\w", "\\s", "[a-f]", "[^Q]", "[QZ]", "\\n", "\\r",
                            "[^ ]", "\\xff", "[^\\r\\n]"));
        text_puts(out, PICK(random, "", "", "*", "+", "?", "{2}", "{1,3}", "{4}", "{0,40}", "{20}",
                            "{33,}", "{300}", "{270,290}"));
    } else if (kind < 16) {
        text_puts(out, PICK(random, ".*", ".*", ".+", "[^Q]*", "(?s:.*)", "[^ @]*"));
        put_word(out, random);
    } else if (kind < 19) {
        put_choice(out, random);
    } else {
        text_puts(out, PICK(random, "\\b", "\\B"));
    }
}

static void put_regex(struct text *out, struct random *random)
{
    text_printf(out, "/%s", random_below(random, 8) ? "" : "^");
    for (unsigned i = 1 + random_below(random, 5); i > 0; i--)
        put_piece(out, random);
    text_printf(out, "%s/%s%s", random_below(random, 8) ? "" : "$",
                PICK(random, "", "", "", "m", "m", "i", "s", "mR"),
                random_below(random, 16) ? "" : " over /[a-fQZ\\n]/");
}

struct trial {
    struct random random;
    bool lines;
    struct text source;
    VEC(struct subject) twins; /* by primary, but for the padding */
};

/* A pattern whose DFSM is too large has no twin, and is left out. */
static void add_pattern(struct trial *trial)
{
    struct text pattern = {0};
    struct subject twin;
    text_printf(&pattern, "pattern p%zu = ", trial->twins.count);
    put_regex(&pattern, &trial->random);
    text_puts(&pattern, "; faults 0;");
    if (subject_try(&twin, pattern.bytes, trial->lines)) {
        vec_push(&trial->twins, twin);
        text_printf(&trial->source, "%.*s\n", (int)(pattern.size - strlen(" faults 0;")),
                    pattern.bytes);
    } else {
        subject_free(&twin);
    }
    text_free(&pattern);
}

static struct text random_stream(const struct examples *examples, size_t primaries,
                                 struct random *random)
{
    struct text text = {0};
    text_puts(&text, "");
    for (unsigned left = random_below(random, random_below(random, 2) ? 3 : 100); left > 0;
         left--) {
        size_t reports = examples->ruleset ? examples->ruleset->reports.count : 0;
        size_t report = reports > 0 ? random_below(random, (uint32_t)reports) : 0;
        if (reports > 0 && examples->ruleset->reports.items[report].primary < primaries)
            examples_put(examples, report, random_below(random, 3) == 0, &text, random);
        else
            put_word(&text, random);
        text_puts(&text, PICK(random, "", "", "", " ", "\n", "\r\n"));
    }
    return text;
}

/* A line machine may report anywhere in a line, and more than once. */
static void move_to_line_ends(report_vec *reports, const struct text *text)
{
    struct map seen = {0};
    size_t kept = 0;
    vec_each (report, reports) {
        size_t last = (size_t)(*report >> REPORT_SHIFT) - 1;
        uint64_t end =
            (uint64_t)((const char *)memchr(text->bytes + last, '\n', text->size - last) -
                       text->bytes);
        uint64_t moved = end << REPORT_SHIFT | *report % (1 << REPORT_SHIFT);
        bool added = false;
        map_add(&seen, &moved, sizeof moved, &added);
        if (added)
            reports->items[kept++] = moved;
    }
    reports->count = kept;
    map_free(&seen);
}

static report_vec twins_reports(const struct trial *trial, const struct text *text)
{
    report_vec reports = {0};
    for (size_t i = 0; i < trial->twins.count; i++) {
        const struct dfsm *machine = subject_machine(&trial->twins.items[i], 0);
        end_vec ends = {0};
        if (machine->final[reference_feed(machine, 0, 0, text->bytes, text->size, &ends)])
            vec_push(&ends, text->size);
        vec_each (end, &ends)
            collect_report(&reports, i, *end);
        vec_free(&ends);
    }
    return reports;
}

/* The saved state must not depend on the cuts either. Returns the number of reports. */
static size_t compare_stream(struct trial *trial, const fusm_matcher *m, const struct text *text)
{
    report_vec wanted = twins_reports(trial, text);
    struct text saved[2] = {{0}};
    if (trial->lines)
        move_to_line_ends(&wanted, text);
    for (unsigned i = 0; i < 2; i++) {
        report_vec got = feed_roughly(m, text, &trial->random, &saved[i]);
        if (trial->lines)
            move_to_line_ends(&got, text);
        assert_same_reports(&got, &wanted);
        vec_free(&got);
    }
    assert_memory_equal(saved[0].bytes, saved[1].bytes, saved[0].size);
    size_t count = wanted.count;
    text_free(&saved[0]);
    text_free(&saved[1]);
    vec_free(&wanted);
    return count;
}

static size_t run_trial(struct trial *trial, struct recipe recipe)
{
    struct compilation compilation;
    const fusm_matcher *m = compile_compact(&compilation, recipe);
    struct examples examples = {0};
    if (compilation.spec.ruleset)
        examples = examples_of(compilation.spec.ruleset);
    size_t reports = 0;
    for (unsigned i = 0; i < STREAMS; i++) {
        struct text text = random_stream(&examples, trial->twins.count, &trial->random);
        text_puts(&text, trial->lines ? "\n" : "");
        reports += compare_stream(trial, m, &text);
        text_free(&text);
    }
    examples_free(&examples);
    compilation_free(&compilation);
    return reports;
}

static size_t try_seed(uint64_t seed, const char *cpu)
{
    struct trial trial = {.random = {seed}};
    struct random *random = &trial.random;
    trial.lines = random_below(random, 4) == 0;
    size_t count = 1 + random_below(random, 1 << random_below(random, 8));
    while (trial.twins.count < count)
        add_pattern(&trial);
    for (unsigned i = random_below(random, 4) ? PADDING : 0; i > 0; i--)
        text_printf(&trial.source, "pattern padding%u = /no text holds this/;\n", i);
    print_message("seed %llu\n%s", (unsigned long long)seed,
                  seed_count == 1 ? trial.source.bytes : "");
    struct recipe recipe = {.spec = trial.source.bytes, .cpu = cpu, .lines = trial.lines};
    recipe.faults = random_below(random, 6);
    recipe.copied = random_below(random, 4) == 0;
    size_t reports = run_trial(&trial, recipe);
    vec_each (twin, &trial.twins)
        subject_free(twin);
    vec_free(&trial.twins);
    text_free(&trial.source);
    return reports;
}

/* Each instruction set takes every fourth seed. */
static void rule_sets_agree_with_their_machines(void **state)
{
    static unsigned turn;
    const char *cpu = *state;
    size_t reports = 0;
    turn++;
    need_cpu(cpu);
    for (uint64_t seed = first_seed; seed < first_seed + seed_count; seed++)
        reports += seed % 4 == turn % 4 || seed_count == 1 ? try_seed(seed, cpu) : 0;
    assert_true(reports > seed_count);
}

int main(int argc, char **argv)
{
    if (argc == 3) {
        first_seed = strtoull(argv[1], NULL, 10);
        seed_count = strtoull(argv[2], NULL, 10);
    }
    const struct CMUnitTest tests[] = {TEST_FOR_EACH_CPU(rule_sets_agree_with_their_machines)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
