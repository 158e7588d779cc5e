/* fusm_feed_one, in 64 KiB chunks, beside re2c and Ragel on the very same minimal machine. Patterns
 * run on their sets' text. State machines run on evenly random events, where code that branches on
 * each byte is at its worst, so the two kinds are also averaged apart. */
#include "speed/workload.h"

#include <inttypes.h>
#include <string.h>

enum {
    EVENT_BYTES = 4 * 1000 * 1000,
    TEXT_BYTES = 20 * 1000 * 1000,
};

struct results {
    struct ratios all, on_text, on_events;
};

/* Spans 2 and 3, and the counters, never synchronise: no stretch of text tells their state. */
static const struct {
    const char *set;
    unsigned line;
} patterns[] = {
    {"literal", 1}, {"alerts", 1}, {"alerts", 6}, {"shapes", 1},   {"shapes", 4},
    {"spans", 2},   {"spans", 3},  {"prose", 1},  {"prose", 3},    {"logcheck", 2},
    {"inner", 1},   {"fields", 1}, {"short", 3},  {"caseless", 1}, {"counters", 1},
};

/* The paper's nine, and three larger ones. */
static const char *const mcnc[] = {"bbara",    "bbtas",    "beecount", "dk15", "lion",   "mc",
                                   "modulo12", "shiftreg", "tav",      "dk16", "planet", "s298"};

static void measure(const char *name, const struct spec_source *source, const char *arguments,
                    const struct text *text, struct ratios *kind, struct ratios *all)
{
    struct spec spec = load_spec(source);
    struct entrant e[] = {{engine_fusm_one(arguments), LARGE_CHUNK, 0},
                          {engine_re2c(&spec), 0, 0},
                          {engine_ragel(&spec), 0, 0}};
    uint64_t matches = race(name, text->bytes, MIN(text->size, (size_t)TEXT_BYTES), e, COUNT_OF(e));
    double ratio = e[0].speed / MAX(e[1].speed, e[2].speed);
    printf("%-12s %6u %8" PRIu64 " | %6s %6s %6s %6.2fx\n", name,
           spec.primaries.items[0].machine.states, matches, show_speed(e[0].speed),
           show_speed(e[1].speed), show_speed(e[2].speed), ratio);
    ratios_add(kind, name, ratio);
    ratios_add(all, name, ratio);
    spec_free(&spec);
}

static void measure_pattern(const char *set_name, unsigned line, struct results *results)
{
    const struct pattern_set *set = find_set(set_name);
    if (!set || !is_chosen(set_name, family_name(set->shared)))
        return;
    const char *regex = set->regexes.items[line - 1];
    const char *path = bench_write_scratch("regex.txt", regex, strlen(regex), 1);
    measure(bench_format("%s %u", set_name, line), &(struct spec_source){.regexes = {&regex, 1, 1}},
            bench_format("-f '%s'", path), corpus_text(set->corpus), &results->on_text,
            &results->all);
}

static void measure_machine(const char *name, const char *path, unsigned first_event,
                            unsigned event_count, struct results *results)
{
    size_t size = EVENT_BYTES / (settings.common.quick ? 40 : 1);
    struct text events = generate_events(size, first_event, event_count);
    measure(name, &(struct spec_source){.paths = {&path, 1, 1}}, bench_format("'%s'", path),
            &events, &results->on_events, &results->all);
    text_free(&events);
}

static unsigned kiss2_event_count(const char *path)
{
    struct text file = bench_read_file(path);
    const char *inputs = strstr(file.bytes, ".i ");
    unsigned long bits = inputs ? strtoul(inputs + 3, NULL, 10) : 0;
    if (bits < 1 || bits > 8)
        bench_fail("%s does not have from 1 to 8 inputs", path);
    text_free(&file);
    return 1U << bits;
}

void section_single(void)
{
    printf("\nSingle machines through fusm_feed_one, in GB/s, and against the better peer\n"
           "%-12s %6s %8s | %6s %6s %6s %7s\n",
           "machine", "states", "matches", "fusm", "re2c", "Ragel", "ratio");
    struct results results = {
        .all.title = "single machines, against the better of re2c and Ragel",
        .on_text.title = "single patterns on text, against re2c and Ragel",
        .on_events.title = "single machines on random events, against re2c and Ragel",
    };
    for (size_t i = 0; i < COUNT_OF(patterns); i++)
        measure_pattern(patterns[i].set, patterns[i].line, &results);
    static const char *const own[] = {"parity", "even", "thirds"};
    for (size_t i = 0; i < COUNT_OF(own); i++)
        if (is_chosen(own[i], "own"))
            measure_machine(own[i],
                            bench_source_path(bench_format("bench/speed/machines/%s.fusm", own[i])),
                            '0', 3, &results);
    const char *folder = bench_shared_path("mcnc");
    for (size_t i = 0; folder && i < COUNT_OF(mcnc); i++) {
        const char *path = bench_format("%s/%s.kiss2", folder, mcnc[i]);
        if (is_chosen(mcnc[i], "shared"))
            measure_machine(mcnc[i], path, 0, kiss2_event_count(path), &results);
    }
    record_mean(&results.all, 2);
    record_mean(&results.on_text, 0);
    record_mean(&results.on_events, 0);
    chart_take(&results.on_text);
    chart_take(&results.on_events);
    vec_free(&results.all.names);
    vec_free(&results.all.values);
}
