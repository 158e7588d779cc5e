/* Compiles specs, and compares what their matchers do with the naive interpreter. */
#ifndef FUSM_TESTS_BACKEND_HARNESS_H
#define FUSM_TESTS_BACKEND_HARNESS_H

#include "backend/backend.h"
#include "common/reference.h"
#include "common/testing.h"

struct subject {
    struct spec spec;
    struct fusion fusion;
    struct backend_jit *jit;
    const fusm_matcher *matcher; /* null until subject_jit */
};

/* False if the front end refuses the spec. The subject is freed either way. */
bool subject_try(struct subject *subject, const char *spec_text, bool lines);
struct subject subject_of(const char *spec_text);
/* Fuses the primaries again, with these options. */
void subject_fuse(struct subject *subject, const struct fusion_options *options);
struct backend_input subject_input(const struct subject *subject, const char *cpu);
/* False if this CPU cannot run the code. */
bool subject_jit(struct subject *subject, const char *cpu);
void subject_free(struct subject *subject);

size_t subject_machines(const struct subject *subject);
const struct dfsm *subject_machine(const struct subject *subject, size_t machine);

/* The values of --cpu that give each variant of the kernels on this kind of machine. */
extern const char *const subject_cpus[];
extern const size_t subject_cpu_count;

/* A fusm_on_match whose `user` is an array of end_vec, by primary. */
int collect_end(void *user, size_t primary, uint64_t end);

/* The length of the next piece of a text that has `left` bytes to go: tiny, middling or all. */
size_t random_cut(struct random *random, size_t left);

/* Feeds the text in random pieces, through fusm_feed and through fusm_feed_one, and requires the
 * interpreter's matches and states after each. Returns the number of matches. */
size_t subject_compare(const struct subject *subject, const struct text *text,
                       struct random *random);

#endif
