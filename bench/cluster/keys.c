/* Eight monitors over a million keys, with f = 2. A key in its start state takes no memory, and a
 * backup holds every key that any primary does. So the less of the keys each monitor holds, the
 * less fusion saves; there is one spec in which each holds nearly all, and one in which few do. */
#include "cluster.h"

#include "support/random.h"

#include <stdio.h>

enum {
    KEYS = 1000000,
    QUICK_KEYS = 20000,
    EVENTS_PER_KEY = 6,
    FIRST_SECOND = 1700000000,
    LONGER = 4, /* the second history, against the first */
};

#define MEMORY_TARGET 0.5
#define CPU_TARGET 0.6
#define RECOVERY_TARGET_SECONDS 1.0

/* Each key has one line in each round, in another order every time. */
void write_key_log(const char *name, uint32_t keys, unsigned rounds, bool timed)
{
    static const char *const messages[] = {"Failed password for invalid user bob from",
                                           "Failed password for root from",
                                           "Failed password for ann from",
                                           "Accepted password for ann from",
                                           "POSSIBLE BREAK-IN ATTEMPT from",
                                           "Did not receive identification string from",
                                           "Received disconnect from"};
    struct random random = {1};
    uint32_t *order = NEW(uint32_t, keys);
    FILE *log = fopen(bench_scratch_path(name), "w");
    for (uint32_t key = 0; key < keys; key++)
        order[key] = key;
    for (unsigned round = 0; log && round < rounds; round++)
        for (uint32_t left = keys; left > 0; left--) {
            uint32_t chosen = random_below(&random, left), key = order[chosen];
            order[chosen] = order[left - 1];
            order[left - 1] = key;
            if (timed)
                fprintf(log, "%u ", FIRST_SECOND + 60 * round);
            fprintf(log, "%s 10.%u.%u.%u\n", messages[random_below(&random, COUNT_OF(messages))],
                    key >> 16, key >> 8 & 255, key & 255);
        }
    if (!log || fclose(log) != 0)
        bench_fail("cannot write %s", name);
    free(order);
}

static void compare_costs(const char *title, const char *spec, unsigned repeats)
{
    static const char *const names[] = {"fusion", "replication"};
    struct figures runs[2];
    double memory[2];
    measure_scan(bench_format("'%s' keys.log", spec), 1);
    printf("\n%s\n%-12s %8s %10s %8s %8s\n", title, "", "workers", "memory MB", "CPU s", "time s");
    for (size_t i = 0; i < 2; i++) {
        const char *arguments = bench_format("'%s' --faults 2 --copies %zu", spec, 2 * i);
        runs[i] = measure_run(bench_format("%s keys.log", arguments), repeats);
        memory[i] = measure_memory(arguments, "keys.log");
        printf("%-12s %8ld %10.0f %8.2f %8.2f\n", names[i], runs[i].workers, memory[i] / 1e6,
               runs[i].cpu_seconds, runs[i].seconds);
    }
    double memory_ratio = memory[0] / memory[1];
    double cpu_ratio = runs[0].cpu_seconds / runs[1].cpu_seconds;
    printf("fusion takes %.0f%% of the memory (at most %.0f%%: %s) and %.0f%% of the CPU time (at "
           "most %.0f%%: %s)\n",
           100 * memory_ratio, 100 * MEMORY_TARGET, bench_verdict(memory_ratio <= MEMORY_TARGET),
           100 * cpu_ratio, 100 * CPU_TARGET, bench_verdict(cpu_ratio <= CPU_TARGET));
    fflush(stdout);
}

/* The workers are killed before the last line. A replay is one scan of all the input, which would
 * have had to be kept. */
static void compare_recovery(const char *spec, const char *log, uint32_t lines, unsigned repeats)
{
    const char *arguments = bench_format("'%s' %s", spec, log);
    struct figures replay = measure_scan(bench_format("%s --faults 0", arguments), repeats);
    const char *one = bench_format("%s --inject kill:activity@%u", arguments, lines);
    double first = measure_run(one, repeats).recovery_seconds;
    double both =
        measure_run(bench_format("%s --inject kill:F1@%u", one, lines), repeats).recovery_seconds;
    printf("%12u %12.2f %12.2f %12.2f   one within %.0f s: %s\n", lines, first, both,
           replay.seconds, RECOVERY_TARGET_SECONDS,
           bench_verdict(first <= RECOVERY_TARGET_SECONDS));
    fflush(stdout);
}

void section_keys(const struct bench_options *options)
{
    uint32_t keys = options->quick ? QUICK_KEYS : KEYS;
    const char *counters = bench_source_path("bench/cluster/counters.fusm");
    write_key_log("keys.log", keys, EVENTS_PER_KEY, false);
    printf("8 monitors, f = 2, %u keys with %d events each\n", keys, EVENTS_PER_KEY);
    compare_costs("counters.fusm: each monitor holds nearly every key", counters, options->repeats);
    compare_costs("ssh.fusm: most monitors hold only some of the keys",
                  bench_source_path("examples/events/ssh.fusm"), options->repeats);

    printf("\nSeconds until a lost worker of counters.fusm is back\n%12s %12s %12s %12s\n",
           "after lines", "one lost", "two lost", "by replay");
    compare_recovery(counters, "keys.log", keys * EVENTS_PER_KEY, options->repeats);
    write_key_log("keys.log", keys, LONGER * EVENTS_PER_KEY, false);
    compare_recovery(counters, "keys.log", keys * LONGER * EVENTS_PER_KEY, 1);
    remove(bench_scratch_path("keys.log"));
}

void section_timed(const struct bench_options *options)
{
    uint32_t keys = options->quick ? QUICK_KEYS : KEYS / 4;
    const char *spec = bench_source_path("bench/cluster/timed.fusm");
    write_key_log("keys.log", keys, EVENTS_PER_KEY, true);
    printf("\n8 timed monitors, f = 2, %u keys with %d events each\n", keys, EVENTS_PER_KEY);
    compare_costs("timed.fusm: the backups are parity columns", spec, options->repeats);
    printf("\n%s\n%12s %12s %12s %12s\n", "Seconds until a lost worker is back", "after lines",
           "one lost", "two lost", "by replay");
    compare_recovery(spec, "keys.log", keys * EVENTS_PER_KEY, options->repeats);
    remove(bench_scratch_path("keys.log"));
}
