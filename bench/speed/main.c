/* How fast fusm scans, beside Hyperscan, PCRE2-JIT, re2c, Ragel and ripgrep.
 *
 * fusm is measured as users get it: `fusm build` writes an object, which is linked into a shared
 * library and loaded. Each engine scans the same bytes in memory, on one core. A first pass checks
 * that the answers agree, and any difference ends the run. Then the engines take turns, and each
 * figure is the median of an engine's turns. Each section's file gives the rest of its method. */
#include "speed/workload.h"

#include <stdio.h>
#include <string.h>

struct settings settings;

static struct text summary;

bool is_chosen(const char *name, const char *family)
{
    if (!settings.only)
        return true;
    const char *list = bench_format(",%s,", settings.only);
    return strstr(list, bench_format(",%s,", name)) || strstr(list, bench_format(",%s,", family));
}

void ratios_add(struct ratios *ratios, const char *name, double value)
{
    vec_push(&ratios->names, name);
    vec_push(&ratios->values, value);
}

static void record(const char *work, const char *target, const char *measured, const char *verdict)
{
    text_printf(&summary, "%-68s %-12s %-10s %s\n", work, target, measured, verdict);
}

void record_target(const char *work, const char *target, const char *measured, bool met)
{
    record(work, target, measured, bench_verdict(met));
}

void record_mean(const struct ratios *ratios, double least)
{
    if (ratios->values.count == 0)
        return;
    double mean = bench_geometric_mean(ratios->values.items, ratios->values.count);
    const char *work = bench_format("%s, mean of %zu", ratios->title, ratios->values.count);
    if (least > 0)
        record_target(work, bench_format(">= %.1fx", least), bench_format("%.2fx", mean),
                      mean >= least);
    else
        record(work, "none", bench_format("%.2fx", mean), "");
}

void record_worst(const struct ratios *ratios, double least)
{
    size_t worst = 0;
    for (size_t i = 0; i < ratios->values.count; i++)
        worst = ratios->values.items[i] < ratios->values.items[worst] ? i : worst;
    double value = ratios->values.items[worst];
    record_target(bench_format("%s, worst (%s)", ratios->title, ratios->names.items[worst]),
                  bench_format(">= %.2fx", least), bench_format("%.2fx", value), value >= least);
}

int main(int argc, char **argv)
{
    static const char *const names[] = {"sets",    "builds", "rules",   "hosts",   "single",
                                        "hostile", "lines",  "startup", "scaling", NULL};
    static void (*const sections[])(void) = {section_sets,  section_builds,  section_rules,
                                             section_hosts, section_single,  section_hostile,
                                             section_lines, section_startup, section_scaling};
    const char *chart = NULL, *peers = "all";
    const struct bench_flag flags[] = {
        {"set", "only these sets or machines, with commas between; or 'shared' or 'own'",
         &settings.only},
        {"cpu", "passed to fusm build", &settings.cpu},
        {"baseline", "the full path of another fusm, for the section 'builds'", &settings.baseline},
        {"peers", "'all', or 'hyperscan' to run the sets beside that alone", &peers},
        {"chart", "write the ratios to this SVG file", &chart},
        {0},
    };
    settings.common = bench_start(argc, argv, names, flags);
    settings.all_peers = strcmp(peers, "all") == 0;
    if (!settings.all_peers && strcmp(peers, "hyperscan") != 0)
        bench_fail("--peers takes 'all' or 'hyperscan', not '%s'", peers);

    workloads_open();
    for (size_t i = 0; i < COUNT_OF(sections); i++)
        if (bench_wants(names[i]))
            sections[i]();
    if (summary.size == 0)
        bench_fail("nothing was measured: --set names nothing in these sections");
    printf("\nTargets (every mean is geometric)\n%-68s %-12s %s\n%s", "work", "target", "measured",
           summary.bytes);
    if (chart)
        chart_write(chart);
    return 0;
}
