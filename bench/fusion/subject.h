/* A spec under measurement: fused, compiled by the JIT, and struck by faults. */
#ifndef FUSM_BENCH_SUBJECT_H
#define FUSM_BENCH_SUBJECT_H

#include "backend/backend.h"
#include "common/bench.h"

extern struct bench_options settings;

struct subject {
    struct spec spec;
    struct fusion fusion;
    double fuse_seconds; /* the median processor time of the fusion pass */
    struct backend_jit *jit;
    const fusm_matcher *matcher;
};

/* Loads and fuses. The last `options.given_count` machines of the source are its own backups. */
void subject_open(struct subject *subject, const struct spec_source *source,
                  struct fusion_options options);
void subject_open_text(struct subject *subject, const struct text *spec,
                       struct fusion_options options);
void subject_close(struct subject *subject);

/* Appends a machine that adds weights[k] to a sum for each byte k below `events`. */
void write_sum(struct text *spec, const char *name, unsigned modulus, const unsigned *weights,
               unsigned events);
/* Appends counters of the bytes 0, 1, ... */
void write_counters(struct text *spec, unsigned count, unsigned modulus);

/* Random bytes below `events`. */
struct text random_events(unsigned events);

/* Repairs the states in place, as fusm_recover does. */
typedef fusm_status repairer(const void *context, fusm_state *states);

/* Median nanoseconds a call. */
struct costs {
    double check;
    double crashes; /* to repair f lost states */
    double lies;    /* to repair f / 2 wrong ones; 0 if f is 1 */
};

/* Measures over many states that the input leads to, each with faults in random machines, and ends
 * the run if any answer is wrong. A null `repair` is fusm_recover. */
struct costs subject_costs(const struct subject *subject, const struct text *input,
                           repairer *repair, const void *context);

void section_paper(void);
void section_triples(void);
void section_counters(void);
void section_alerts(void);
void section_builds(void);
void section_lsh(void);

#endif
