/* fusm_feed on whole pattern sets, with f = 2 and f = 0, in large and in packet-sized chunks. */
#include "speed/workload.h"

#include <inttypes.h>

enum {
    FUSM,
    UNPROTECTED,
    HYPERSCAN,
    FUSM_PACKETS,
    HYPERSCAN_PACKETS,
    RE2C,
    RAGEL,
    ENTRANTS
};

struct family {
    struct ratios large, packets, protection;
};

static const char *show_cost(const struct engine *engine)
{
    if (!engine)
        return bench_format("%7s %8s %7s", "-", "-", "-");
    return bench_format("%7.2f %8.0f %7zu", engine->compile_seconds,
                        (double)engine->code_bytes / 1024, engine->state_bytes);
}

static void measure(struct pattern_set *set, struct family *family, struct text *costs)
{
    struct entrant e[ENTRANTS] = {
        [FUSM] = {set_fusm(set), LARGE_CHUNK, 0},
        [UNPROTECTED] = {engine_fusm(bench_format("-f '%s' --faults 0", set->path)), LARGE_CHUNK,
                         0},
        [HYPERSCAN] = {set_hyperscan(set), LARGE_CHUNK, 0},
        [FUSM_PACKETS] = {set_fusm(set), PACKET_CHUNK, 0},
        [HYPERSCAN_PACKETS] = {set_hyperscan(set), PACKET_CHUNK, 0},
    };
    const struct text *text = corpus_text(set->corpus);
    double pcre2 = 0;
    if (settings.all_peers) {
        struct spec spec = set_spec(set);
        e[RE2C].engine = engine_re2c(&spec);
        e[RAGEL].engine = engine_ragel(&spec);
        spec_free(&spec);
        pcre2 = pcre2_speed(&set->regexes, text, set_fusm(set));
    }
    uint64_t matches = race(set->name, text->bytes, text->size, e, ENTRANTS);

    double large = e[FUSM].speed / e[HYPERSCAN].speed;
    double packets = e[FUSM_PACKETS].speed / e[HYPERSCAN_PACKETS].speed;
    double protection = e[FUSM].speed / e[UNPROTECTED].speed;
    printf("%-12s %8" PRIu64 " | %6s %6s %6.2fx | %6s %6s %6.2fx | %6s %6.3f | %6s %6s %6s\n",
           set->name, matches, show_speed(e[FUSM].speed), show_speed(e[HYPERSCAN].speed), large,
           show_speed(e[FUSM_PACKETS].speed), show_speed(e[HYPERSCAN_PACKETS].speed), packets,
           show_speed(e[UNPROTECTED].speed), protection, show_speed(pcre2),
           show_speed(e[RE2C].speed), show_speed(e[RAGEL].speed));
    text_printf(costs, "%-12s %8zu | %s | %s | %s | %s\n", set->name, set->regexes.count,
                show_cost(e[FUSM].engine), show_cost(e[HYPERSCAN].engine),
                show_cost(e[RE2C].engine), show_cost(e[RAGEL].engine));
    ratios_add(&family->large, set->name, large);
    ratios_add(&family->protection, set->name, protection);
    if (set->regexes.count <= MOST_PACKET_PATTERNS)
        ratios_add(&family->packets, set->name, packets);
}

static void conclude(struct family *family, const char *name)
{
    if (family->large.values.count == 0)
        return;
    family->large.title = bench_format("%s sets, 64 KiB chunks, against Hyperscan", name);
    family->packets.title = bench_format("%s sets, 1,500-byte chunks, against Hyperscan", name);
    family->protection.title = bench_format("%s sets, f = 2 against f = 0", name);
    record_mean(&family->large, 1.5);
    record_worst(&family->large, 0.8);
    record_mean(&family->packets, 1.2);
    record_mean(&family->protection, 0);
    record_worst(&family->protection, 0.97);
    chart_take(&family->large);
    chart_take(&family->packets);
    vec_free(&family->protection.names);
    vec_free(&family->protection.values);
}

void section_sets(void)
{
    if (!next_set(NULL))
        return;
    printf("\nPattern sets through fusm_feed with f = 2, in GB/s; hs is Hyperscan. A dash: the\n"
           "product is too large for re2c and Ragel, or PCRE2 passes its limits.\n"
           "%21s | %-21s | %-21s | %-13s | in one piece\n"
           "%-12s %8s | %6s %6s %7s | %6s %6s %7s | %6s %6s | %6s %6s %6s\n",
           "", "64 KiB chunks", "1,500-byte chunks", "64 KiB", "set", "matches", "fusm", "hs",
           "ratio", "fusm", "hs", "ratio", "f = 0", "f2/f0", "PCRE2", "re2c", "Ragel");
    struct family families[2] = {0};
    struct text costs = {0};
    for (struct pattern_set *set = next_set(NULL); set; set = next_set(set))
        measure(set, &families[set->shared], &costs);
    printf("\nSeconds to compile, KiB of object or database, and bytes of state for each stream\n"
           "%-12s %8s | %-24s | %-24s | %-24s | %s\n%s",
           "set", "patterns", "fusm", "Hyperscan", "re2c and cc", "Ragel and cc", costs.bytes);
    text_free(&costs);
    conclude(&families[true], family_name(true));
    conclude(&families[false], family_name(false));
}
