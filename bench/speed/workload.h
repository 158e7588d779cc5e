/* The pattern sets and the texts that they run on. All of it lives until the program ends. */
#ifndef FUSM_BENCH_WORKLOAD_H
#define FUSM_BENCH_WORKLOAD_H

#include "speed/engine.h"
#include "speed/speed.h"

enum corpus {
    CORPUS_LOGS,
    CORPUS_PROSE,
};

struct pattern_set {
    const char *name;
    enum corpus corpus;
    bool shared;    /* from the outside data; the targets are set on these */
    bool multiline; /* its matches cross lines, so a line search cannot run it */
    /* The rest is filled by workloads_open, or on first use. */
    const char *path;
    string_vec regexes;
    struct engine *fusm, *hyperscan;
};

void workloads_open(void);
/* The file's non-empty lines. */
string_vec read_regexes(const char *path);

/* The set after `set`, or the first if it is null, of those that --set leaves in. */
struct pattern_set *next_set(struct pattern_set *set);
/* Null if it needs the outside data. */
struct pattern_set *find_set(const char *name);
const char *family_name(bool shared);
/* Whether the targets are judged on this set: the shared ones if they are at hand. */
bool is_headline(const struct pattern_set *set);

/* With f = 2. */
struct engine *set_fusm(struct pattern_set *set);
struct engine *set_hyperscan(struct pattern_set *set);
struct spec set_spec(const struct pattern_set *set);

/* Real text with the outside data, and generated text without. It ends with a newline. */
const struct text *corpus_text(enum corpus corpus);

/* Made-up text of about `size` bytes, the same every time. `rare` words are strewn through it. */
struct text generate_logs(size_t size);
struct text generate_prose(size_t size, const string_vec *rare);
/* Bytes drawn evenly from `first` to `first + count - 1`. */
struct text generate_events(size_t size, unsigned first, unsigned count);
/* The primaries' shortest matches, each with its last byte spoilt, in random order. */
struct text generate_near_misses(size_t size, const struct spec *spec);

/* A rule a line, of each of the forms in turn; that list ends with null. */
struct text generate_rules(const char *const *forms, size_t count, const struct text *text);
/* The prose's words, each with a part-of-speech tag. */
struct text generate_tagged(const struct text *prose, size_t size);
/* A regex a line for each of so many host names. */
struct text generate_hosts(size_t count, const struct text *text);

#endif
