/* What the sections of the benchmark of keyed monitors share. */
#ifndef FUSM_BENCH_EVENTS_H
#define FUSM_BENCH_EVENTS_H

#include "common/bench.h"

#define TARGET_TIME_GROWTH 12.0

struct cost {
    double seconds, peak_bytes;
};

extern struct bench_options options;

/* Of `fusm scan`, with a spec of the source tree. */
struct cost measure(const char *spec, const char *path, const char *flags);
/* Fails unless the file `counts` has this count for the pattern. */
void expect_count(const char *pattern, uint32_t count);

/* Distinct numbers give distinct addresses. Returns the length. */
int format_address(char *address, size_t size, uint32_t number);
/* Which of `keys` keys has place `index` in one of three rounds, each in another order. */
uint32_t scattered_key(size_t round, uint32_t index, uint32_t keys);

/* Scans ten million lines of the log over and over, and frees it. The target is in lines a second.
 */
void report_rate(const char *name, const char *spec, struct text log, double target);
void report_time_growth(struct cost small, struct cost large);

/* timed.c */
void run_timed(void);
void run_rivals(void);

#endif
