/* The sections of the cluster benchmark, and the runs that they measure. Every run's rows are
 * compared with those of fusm scan. */
#ifndef FUSM_BENCH_CLUSTER_H
#define FUSM_BENCH_CLUSTER_H

#include "common/bench.h"

#include <sys/types.h>

enum {
    PATIENCE_SECONDS = 600,
};

void section_keys(const struct bench_options *options);
void section_timed(const struct bench_options *options);
void section_grep(const struct bench_options *options);
void section_nats(const struct bench_options *options);
void section_resume(const struct bench_options *options);
void section_standby(const struct bench_options *options);

/* A scratch file for counters.fusm or, if `timed`, for timed.fusm. */
void write_key_log(const char *name, uint32_t keys, unsigned rounds, bool timed);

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

/* Fails unless the status is 0, and the scratch file `rows` holds those of the scan. */
void check_rows(int status, const char *command);
/* -1 if there is no such file. */
off_t size_of(const char *path);

/* Runs one command in the scratch folder. It dies with the benchmark at the latest. */
pid_t start_child(const char *command);
void end_child(pid_t pid);
/* So far, of a process that still runs. */
double cpu_seconds_of(pid_t pid);
/* Runs a command again and again, until it succeeds. */
void await_shell(const char *condition);

struct nats_job {
    pid_t server;
    VEC(pid_t) workers;
    const char *flags; /* --nats and --job */
};

struct nats_job job_start(size_t workers);
void job_end(struct nats_job *job);

#endif
