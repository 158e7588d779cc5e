/* Many primaries: a set of alerts, and whole builds of large sets. */
#include "fusion/subject.h"

void section_alerts(void)
{
    puts("alerts.txt (f = 2), in states that the logs lead to");
    const char *path = bench_shared_path("bench/alerts.txt");
    if (!path)
        return;
    struct spec_source source = {0};
    vec_push(&source.pattern_lists, path);
    struct subject subject;
    subject_open(&subject, &source, (struct fusion_options){.faults = 2});
    struct text logs = bench_shared_logs();
    struct costs costs = subject_costs(&subject, &logs, NULL, NULL);
    printf("%zu primaries, %zu backups, fused in %.1f ms\n", fusm_primaries(subject.matcher),
           subject.fusion.backups.count, 1e3 * subject.fuse_seconds);
    printf("check            %6.1f ns  < 50    %s\n", costs.check, bench_verdict(costs.check < 50));
    printf("recover 2 lost   %6.1f ns  < 1000  %s\n", costs.crashes,
           bench_verdict(costs.crashes < 1000));
    printf("recover 1 wrong  %6.1f ns  < 1000  %s\n", costs.lies, bench_verdict(costs.lies < 1000));
    text_free(&logs);
    subject_close(&subject);
    vec_free(&source.pattern_lists);
}

void section_builds(void)
{
    static const char *const sets[] = {"bench/logcheck.txt", "bench/words.txt"};
    puts("fusm build, the whole process, once (targets with f = 2: under 20 s and 2 GB)");
    for (size_t i = 0; i < (settings.quick ? 1 : COUNT_OF(sets)); i++) {
        const char *path = bench_shared_path(sets[i]);
        for (unsigned faults = 0; path && faults <= 2; faults += 2) {
            struct bench_run run =
                bench_shell("fusm build -f '%s' --faults %u -o set.o", path, faults);
            if (run.status != 0)
                bench_fail("cannot build %s", path);
            printf("%-20s f = %u %7.2f s %7.0f MB%s%s\n", sets[i], faults, run.seconds,
                   (double)run.peak_bytes / 1e6, faults ? "  " : "",
                   faults ? bench_verdict(run.seconds < 20 && run.peak_bytes < 2000000000) : "");
        }
    }
}
