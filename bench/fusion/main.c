/* What fusion finds and what it costs: the paper's table beside ours, the time to fuse and to
 * build, and the time to check and to recover. Every recovery is compared with the true states. */
#include "fusion/subject.h"

struct bench_options settings;

int main(int argc, char **argv)
{
    /* The builds come first, while this process is small: a child's peak memory includes it. */
    static const char *const names[] = {"builds", "paper", "triples", "counters",
                                        "alerts", "lsh",   NULL};
    static void (*const sections[])(void) = {section_builds,   section_paper,  section_triples,
                                             section_counters, section_alerts, section_lsh};
    settings = bench_start(argc, argv, names, NULL);
    for (size_t i = 0; i < COUNT_OF(sections); i++)
        if (bench_wants(names[i])) {
            sections[i]();
            putchar('\n');
        }
    return 0;
}
