/* Lexers beside re2c and flex -Cf, in one process, on text in memory. All have the same rules, and
 * fill the same array of tokens over and over. fusm is an object from `fusm build`, with f = 2. The
 * peers are compiled by cc -O2, and re2c is timed by the best of its three kinds of code. Times are
 * medians of processor time, with the engines taking turns.
 *
 * texts    C source, JSON and HTTP heads.
 * hostile  Input on which going back makes the peers quadratic, at two sizes; fusm alone.
 *
 * With --spec and --text it races those instead. tests/lexer/peer_source.h says what the spec may
 * hold. */
#include "lexer/peer_source.h"
#include "lexers/lexer_texts.h"

#include <dlfcn.h>
#include <stdio.h>
#include <string.h>

#define TARGET_OVER_RE2C 1.5
#define TARGET_OVER_FLEX 3.0

enum {
    FUSM,
    FLEX,
    RE2C, /* and its other kinds */
    ENGINES = RE2C + 3,
    MOST_WORDS = 256,
};

struct engine {
    const fusm_matcher *matcher; /* null for a peer */
    peer_begin *begin;
    peer_tokens *tokens;
};

static const struct contest {
    const char *name, *spec;
    struct text (*text)(size_t size);
} contests[] = {
    {"C source", "tests/lexer/c.fusm", c_source},
    {"JSON", "examples/lexers/json.fusm", dense_json},
    {"JSON, indented", "examples/lexers/json.fusm", indented_json},
    {"HTTP heads", "examples/lexers/http.fusm", http_heads},
};

static struct bench_options options;
static const char *cpu, *own_spec, *own_text, *capacity_option = "4096";

/* Compiles what the command makes of the scratch file `source`, and loads it. */
static void *load(const char *command, const char *made)
{
    static unsigned libraries;
    const char *name = bench_format("lexer%u.so", libraries++);
    if (bench_shell("%s && cc -O%d -w -shared -fPIC %s -o %s", command, options.quick ? 0 : 2, made,
                    name)
            .status != 0)
        bench_fail("'%s' failed, or its output does not compile", command);
    void *library = dlopen(bench_scratch_path(name), RTLD_NOW);
    if (!library)
        bench_fail("%s", dlerror());
    return library;
}

static struct engine load_fusm(const char *spec)
{
    bench_write_scratch("source", spec, strlen(spec), 1);
    const char *command = bench_format("fusm build source --name lexer --faults 2%s%s",
                                       cpu ? " --cpu " : "", cpu ? cpu : "");
    return (struct engine){.matcher = dlsym(load(command, "lexer.o"), "lexer")};
}

static struct engine load_peer(const struct text *source, const char *command)
{
    struct engine engine = {0};
    bench_write_scratch("source", source->bytes, source->size, 1);
    void *library = load(bench_format("%s -o peer.c source", command),
                         "-fno-semantic-interposition -Wl,-Bsymbolic peer.c");
    *(void **)&engine.begin = dlsym(library, "peer_begin");
    *(void **)&engine.tokens = dlsym(library, "peer_tokens");
    return engine;
}

/* Returns how many there are. */
static size_t load_engines(const char *path, struct engine *engines)
{
    static const char *const re2c[] = {"re2c -b", "re2c", "re2c -g"};
    struct text spec = bench_read_file(path), flex = {0}, source = {0};
    write_flex_source((const char *const[]){spec.bytes}, 1, &flex);
    write_re2c_source(spec.bytes, &source);
    engines[FUSM] = load_fusm(spec.bytes);
    engines[FLEX] = load_peer(&flex, "flex -Cf");
    size_t count = options.quick ? RE2C + 1 : ENGINES;
    for (size_t i = RE2C; i < count; i++)
        engines[i] = load_peer(&source, re2c[i - RE2C]);
    text_free(&spec);
    text_free(&flex);
    text_free(&source);
    return count;
}

struct tally {
    size_t tokens;
    uint64_t digest; /* of all of them, if that is asked for */
    double seconds;
};

/* The text is followed by two NULs. */
static struct tally run(const struct engine *engine, struct text text, bool digest)
{
    size_t capacity = MAX(strtoul(capacity_option, NULL, 10), 1);
    fusm_token *tokens = NEW(fusm_token, capacity);
    fusm_state states[MOST_WORDS] = {0};
    struct tally tally = {.seconds = bench_cpu_now()};
    if (engine->begin)
        engine->begin(text.bytes, text.size, 0);
    for (size_t count = capacity; count == capacity; tally.tokens += count) {
        if (engine->tokens)
            count = engine->tokens(tokens, capacity);
        else if (fusm_lex(engine->matcher, states, 0, text.bytes, text.size, 1, tokens, capacity,
                          &count) != FUSM_OK)
            bench_fail("fusm_lex failed");
        for (size_t i = 0; digest && i < count; i++)
            tally.digest = (((tally.digest + tokens[i].start) * 1000003 + tokens[i].end) * 1000003 +
                            tokens[i].kind) *
                               1000003 +
                           tokens[i].mode;
    }
    tally.seconds = bench_cpu_now() - tally.seconds;
    free(tokens);
    return tally;
}

/* Gives each engine's seconds, and returns the number of tokens. */
static size_t race(const struct engine *engines, size_t count, struct text text, double *seconds)
{
    struct tally ours = run(&engines[FUSM], text, true);
    for (size_t e = FLEX; e < count; e++)
        if (run(&engines[e], text, true).digest != ours.digest)
            bench_fail("%s gives other tokens than fusm", e == FLEX ? "flex" : "re2c");
    double *times = NEW(double, count *options.repeats);
    for (size_t i = 0; i < count * options.repeats; i++)
        times[i % count * options.repeats + i / count] =
            run(&engines[i % count], text, false).seconds;
    for (size_t e = 0; e < count; e++) {
        seconds[e] = bench_median(times + e * options.repeats, options.repeats);
        if (e > RE2C)
            seconds[RE2C] = MIN(seconds[RE2C], seconds[e]);
    }
    free(times);
    return ours.tokens;
}

static void report_mean(const char *peer, const double *ratios, double target)
{
    double mean = bench_geometric_mean(ratios, COUNT_OF(contests)), least = ratios[0];
    for (size_t i = 0; i < COUNT_OF(contests); i++)
        least = MIN(least, ratios[i]);
    printf("  over %-9s mean %.2fx, least %.2fx   target >= %.1fx and never behind: %s\n", peer,
           mean, least, target, bench_verdict(mean >= target && least >= 1));
}

static void print_heading(void)
{
    printf("Tokens into an array of %s, one core, MB/s\n  %-15s %11s %8s %15s %15s\n",
           capacity_option, "", "bytes/token", "fusm", "re2c", "flex -Cf");
}

/* Gives each engine's seconds, and frees the text. */
static void print_race(const char *name, const struct engine *engines, size_t count,
                       struct text text, double *seconds)
{
    text_append(&text, "", 1);
    text.size--;
    double tokens = (double)race(engines, count, text, seconds),
           megabytes = (double)text.size / 1e6;
    printf("  %-15s %11.1f %8.0f %8.0f %5.2fx %8.0f %5.2fx\n", name, (double)text.size / tokens,
           megabytes / seconds[FUSM], megabytes / seconds[RE2C], seconds[RE2C] / seconds[FUSM],
           megabytes / seconds[FLEX], seconds[FLEX] / seconds[FUSM]);
    text_free(&text);
}

static void run_own(void)
{
    double seconds[ENGINES];
    struct engine engines[ENGINES];
    if (!own_spec || !own_text)
        bench_fail("--spec and --text go together");
    size_t count = load_engines(own_spec, engines);
    print_heading();
    print_race(own_text, engines, count, bench_read_file(own_text), seconds);
}

static void run_texts(void)
{
    double over_re2c[COUNT_OF(contests)], over_flex[COUNT_OF(contests)], seconds[ENGINES];
    struct engine engines[ENGINES];
    size_t count = 0;
    print_heading();
    for (size_t i = 0; i < COUNT_OF(contests); i++) {
        if (i == 0 || strcmp(contests[i].spec, contests[i - 1].spec) != 0)
            count = load_engines(bench_source_path(contests[i].spec), engines);
        print_race(contests[i].name, engines, count,
                   contests[i].text(options.quick ? 1 << 20 : 16 << 20), seconds);
        over_re2c[i] = seconds[RE2C] / seconds[FUSM];
        over_flex[i] = seconds[FLEX] / seconds[FUSM];
    }
    if (options.quick)
        return;
    report_mean("re2c", over_re2c, TARGET_OVER_RE2C);
    report_mean("flex -Cf", over_flex, TARGET_OVER_FLEX);
}

static void run_hostile(void)
{
    static const struct {
        const char *name, *spec, *unit;
    } cases[] = {
        {"a beside a*b", "token a = \"a\"; token b = /a*b/;", "a"},
        {"open comments", "skip /\\/\\*([^*]|\\*+[^*\\/])*\\*+\\//; token other = /[\\/* ]/;",
         "/* "},
        {"only errors", "token word = /[a-z]+/;", "?"},
    };
    puts("Hostile input, MB/s at one size and at four times that");
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct engine engine = load_fusm(cases[i].spec);
        struct text text = {0};
        printf("  %-15s", cases[i].name);
        for (size_t size = options.quick ? 1 << 16 : 1 << 21, round = 0; round < 2;
             round++, size *= 4) {
            while (text.size < size)
                text_puts(&text, cases[i].unit);
            printf(" %8.1f", (double)text.size / 1e6 / run(&engine, text, false).seconds);
        }
        putchar('\n');
        text_free(&text);
    }
}

int main(int argc, char **argv)
{
    const struct bench_flag flags[] = {
        {"cpu", "as for fusm build", &cpu},
        {"capacity", "the tokens that the array holds (4096)", &capacity_option},
        {"spec", "a lexer of your own", &own_spec},
        {"text", "a file for it to read, without NULs", &own_text},
        {0},
    };
    options = bench_start(argc, argv, (const char *const[]){"texts", "hostile", NULL}, flags);
    if (own_spec || own_text) {
        run_own();
        return 0;
    }
    if (bench_wants("texts"))
        run_texts();
    if (bench_wants("hostile"))
        run_hostile();
    return 0;
}
