/* Each set on text made to defeat it: nothing but its own patterns' near misses, so that any
 * prefilter fires everywhere. In the sets `spans` and `counters` lanes never converge either. A
 * cost that grows faster than the input would show within one call, so the text is also fed whole,
 * and a tenth of it at a time. */
#include "speed/workload.h"

enum {
    HOSTILE_BYTES = 5 * 1000 * 1000
};

/* Cache effects alone can add this much to ten times the time. */
static const double most_growth = 13;

void section_hostile(void)
{
    if (!next_set(NULL))
        return;
    printf("\nNear misses only, in GB/s, and the time of one call for ten times the bytes\n"
           "%-12s | %6s %6s %7s | %7s\n",
           "set", "fusm", "hs", "ratio", "growth");
    struct ratios ratios = {.title = "hostile text, 64 KiB chunks, against Hyperscan"};
    double worst = 0;
    for (struct pattern_set *set = next_set(NULL); set; set = next_set(set)) {
        struct spec spec = set_spec(set);
        size_t size = HOSTILE_BYTES / (settings.common.quick ? 20 : 1);
        struct text text = generate_near_misses(size, &spec);
        struct entrant e[] = {{set_fusm(set), LARGE_CHUNK, 0},
                              {set_hyperscan(set), LARGE_CHUNK, 0},
                              {set_fusm(set), size / 10, 0},
                              {set_fusm(set), size, 0}};
        race(bench_format("near misses of %s", set->name), text.bytes, size, e, COUNT_OF(e));
        double ratio = e[0].speed / e[1].speed, growth = 10 * e[2].speed / e[3].speed;
        printf("%-12s | %6s %6s %6.2fx | %6.1fx\n", set->name, show_speed(e[0].speed),
               show_speed(e[1].speed), ratio, growth);
        ratios_add(&ratios, set->name, ratio);
        worst = MAX(worst, growth);
        text_free(&text);
        spec_free(&spec);
    }
    record_mean(&ratios, 0);
    record_target("hostile text, time for ten times the bytes, worst", "about 10x",
                  bench_format("%.1fx", worst), worst <= most_growth);
    chart_take(&ratios);
}
