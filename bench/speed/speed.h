/* The speed benchmark's settings, its sections and the results that they gather. */
#ifndef FUSM_BENCH_SPEED_H
#define FUSM_BENCH_SPEED_H

#include "common/bench.h"

enum {
    LARGE_CHUNK = 64 * 1024,
    PACKET_CHUNK = 1500,
    MOST_PACKET_PATTERNS = 48, /* beyond that, small chunks call for --compact */
};

struct settings {
    struct bench_options common;
    const char *only;     /* --set: names or families with commas between; null for all */
    const char *cpu;      /* --cpu; null for the object that picks its code at run time */
    const char *baseline; /* --baseline: the path of another fusm, or null */
    bool all_peers;       /* false: the sets run beside Hyperscan alone */
};

extern struct settings settings;

/* Whether --set leaves this one in. */
bool is_chosen(const char *name, const char *family);

/* How many times as fast as a peer fusm was, on each of several workloads. */
struct ratios {
    const char *title;
    string_vec names;
    VEC(double) values;
};

void ratios_add(struct ratios *ratios, const char *name, double value);
/* Hands the ratios over to the chart, and leaves them empty. */
void chart_take(struct ratios *ratios);
void chart_write(const char *path);

/* A row of the closing table. */
void record_target(const char *work, const char *target, const char *measured, bool met);
/* The same for a least geometric mean. No ratios give no row, and a `least` of 0 no verdict. */
void record_mean(const struct ratios *ratios, double least);
/* And for the least of one or more ratios. */
void record_worst(const struct ratios *ratios, double least);

void section_sets(void);
void section_builds(void);
void section_rules(void);
void section_hosts(void);
void section_single(void);
void section_hostile(void);
void section_lines(void);
void section_startup(void);
void section_scaling(void);

#endif
