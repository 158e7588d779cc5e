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
/* For a file. The caller frees it. */
struct backend_plan *subject_plan(const struct subject *subject, const char *triple,
                                  const char *cpu);
/* This CPU must be able to run the code; see need_cpu. */
void subject_jit(struct subject *subject, const char *cpu);
void subject_free(struct subject *subject);

size_t subject_machines(const struct subject *subject);
const struct dfsm *subject_machine(const struct subject *subject, size_t machine);

/* Whether this CPU runs the code for that value of --cpu. */
bool cpu_runs(const char *cpu);
/* Skips the running test, and says so, unless it does. */
void need_cpu(const char *cpu);

/* A test for each variant of the kernels, whose state is the value of --cpu. */
#define TEST_FOR_CPU(test, cpu)                                                                    \
    {                                                                                              \
        .name = #test "/" cpu, .test_func = (test), .initial_state = (void *)(cpu)                 \
    }
#define TEST_FOR_EACH_CPU(test)                                                                    \
    TEST_FOR_CPU(test, "avx512"), TEST_FOR_CPU(test, "avx2"), TEST_FOR_CPU(test, "baseline"),      \
        TEST_FOR_CPU(test, "portable")

/* A fusm_on_match whose `user` is an array of end_vec, by primary. */
int collect_end(void *user, size_t primary, uint64_t end);

/* The length of the next piece of a text that has `left` bytes to go: tiny, middling or all. */
size_t random_cut(struct random *random, size_t left);

/* Feeds the text in random pieces, through fusm_feed and through fusm_feed_one, and requires the
 * interpreter's matches and states after each. Returns the number of matches. */
size_t subject_compare(const struct subject *subject, const struct text *text,
                       struct random *random);

#endif
