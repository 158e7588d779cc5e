/* One face for every engine, and the race that times them. Engines live until the program ends. */
#ifndef FUSM_BENCH_ENGINE_H
#define FUSM_BENCH_ENGINE_H

#include "common/bench.h"
#include "frontend/spec.h"

#include <fusm.h>

/* The same for two scans that report the same matches, in whatever order. */
struct answer {
    uint64_t matches, digest;
};

/* What every engine does at a match. The code given to re2c and Ragel holds this text. */
#define ANSWER_ADD(answer, primary, end)                                                           \
    ((answer).matches++,                                                                           \
     (answer).digest += ((end) + 1) * ((end) + (primary)*0x9e3779b97f4a7c15U + 1))

struct scan {
    const char *bytes; /* one more byte may be read, and written */
    size_t size, chunk;
    /* Filled by the engine. */
    struct answer answer;
    uint32_t state; /* where a single machine ends; 0 for a set */
};

struct engine {
    const char *name;
    void (*run)(const struct engine *engine, struct scan *scan);
    void *self;
    double compile_seconds;
    size_t code_bytes, state_bytes;
    size_t compile_bytes; /* the peak memory of fusm build */
};

/* `fusm build` with these arguments, run through fusm_feed. */
struct engine *engine_fusm(const char *arguments);
/* The same with the compiler at this path, and still with this tree's runtime. */
struct engine *engine_fusm_by(const char *program, const char *arguments);
/* The same for a matcher with one primary, run through fusm_feed_one. */
struct engine *engine_fusm_one(const char *arguments);
/* Scans with an engine_fusm, and hands each match to `on_match`. */
void engine_fusm_feed(const struct engine *engine, const struct scan *scan, fusm_on_match *on_match,
                      void *user);

struct engine *engine_hyperscan(const string_vec *regexes);

/* The product of the spec's primaries, in each tool's own syntax. Null if it is too large. */
struct engine *engine_re2c(const struct spec *spec);
struct engine *engine_ragel(const struct spec *spec);

/* PCRE2-JIT's bytes a second on the start of the text, once checked against an engine_fusm. 0 if
 * PCRE2 gives up. */
double pcre2_speed(const string_vec *regexes, const struct text *text, const struct engine *fusm);

/* The front end's machines; the caller frees them. */
struct spec load_spec(const struct spec_source *source);

/* Runs `command`, which writes the object `stem`.o in the scratch folder, and fills in the engine's
 * compile time and size. Then links the object, loads it and returns the address of `symbol`. */
void *build_and_load(struct engine *engine, const char *command, const char *stem,
                     const char *symbol);
/* A scratch file name that has not been used. */
const char *fresh_stem(void);

struct entrant {
    const struct engine *engine; /* null to sit the race out */
    size_t chunk;
    double speed; /* filled by race: the median, in bytes a second of processor time */
};

/* Ends the program unless all the answers agree. Returns the number of matches. */
uint64_t race(const char *name, const char *bytes, size_t size, struct entrant *entrants,
              size_t count);

/* A speed in GB/s, or a dash for none. */
const char *show_speed(double speed);

#endif
