/* The sections of the cluster benchmark, and the runs that they measure. Every run's rows are
 * compared with those of fusm scan. */
#ifndef FUSM_BENCH_CLUSTER_H
#define FUSM_BENCH_CLUSTER_H

#include "common/bench.h"

void section_keys(const struct bench_options *options);
void section_timed(const struct bench_options *options);
void section_grep(const struct bench_options *options);
void section_nats(const struct bench_options *options);

/* Medians. The processor time is that of the agent and its local workers together. */
struct figures {
    double seconds, cpu_seconds;
    double recovery_seconds; /* the longest in a run, from detection */
    long workers, lost;
};

/* Runs `fusm scan ARGUMENTS`, whose rows the later runs must give. */
struct figures measure_scan(const char *arguments, unsigned repeats);
struct figures measure_run(const char *arguments, unsigned repeats);
/* The memory of `fusm run ARGUMENTS` and its workers once they have read all of a scratch file.
 * Pages that they share count once. */
double measure_memory(const char *arguments, const char *input);

#endif
