/* The small sets again, built in other ways: with --compact and, if --baseline names one, by
 * another release of fusm. All have f = 2. */
#include "speed/workload.h"

enum {
    PLAIN,
    COMPACT,
    HYPERSCAN,
    BASELINE,
    BUILDS
};

/* Two runs of one object differ by about this much. */
static const double as_fast = 0.95;

struct findings {
    struct ratios many, baseline;
};

static void measure(struct pattern_set *set, struct findings *findings)
{
    const char *source = bench_format("-f '%s' --faults 2", set->path);
    struct engine *engines[BUILDS] = {
        [PLAIN] = set_fusm(set),
        [COMPACT] = engine_fusm(bench_format("%s --compact", source)),
        [HYPERSCAN] = set_hyperscan(set),
        [BASELINE] = settings.baseline ? engine_fusm_by(settings.baseline, source) : NULL,
    };
    struct entrant e[2 * BUILDS], *packets = e + BUILDS;
    for (size_t i = 0; i < COUNT_OF(e); i++)
        e[i] = (struct entrant){engines[i % BUILDS], i < BUILDS ? LARGE_CHUNK : PACKET_CHUNK, 0};
    const struct text *text = corpus_text(set->corpus);
    race(set->name, text->bytes, text->size, e, COUNT_OF(e));

    printf("%-12s", set->name);
    for (size_t i = 0; i < COUNT_OF(e); i++)
        printf("%s %8s", i % BUILDS == 0 ? " |" : "", show_speed(e[i].speed));
    printf("\n");
    if (set->regexes.count > MOST_PACKET_PATTERNS)
        ratios_add(&findings->many, set->name, packets[COMPACT].speed / packets[HYPERSCAN].speed);
    for (size_t i = 0; settings.baseline && i < COUNT_OF(e); i += BUILDS)
        ratios_add(&findings->baseline, set->name, e[i + PLAIN].speed / e[i + BASELINE].speed);
}

static void conclude(struct ratios *ratios, double least)
{
    if (ratios->values.count > 0)
        record_worst(ratios, least);
    vec_free(&ratios->names);
    vec_free(&ratios->values);
}

void section_builds(void)
{
    if (!next_set(NULL))
        return;
    static const char columns[] = "   plain  compact       hs baseline";
    printf("\nPattern sets by how they are built, in GB/s\n%12s | %-35s | %s\n%-12s | %s | %s\n",
           "", "64 KiB chunks", "1,500-byte chunks", "set", columns, columns);
    struct findings findings = {
        .many.title = "many patterns, --compact, 1,500 bytes, against Hyperscan",
        .baseline.title = "sets at both chunk sizes, against the baseline",
    };
    for (struct pattern_set *set = next_set(NULL); set; set = next_set(set))
        measure(set, &findings);
    conclude(&findings.many, 1);
    record_mean(&findings.baseline, 0);
    conclude(&findings.baseline, as_fast);
}
