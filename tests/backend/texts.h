/* Random text that makes a spec's machines work. */
#ifndef FUSM_TESTS_BACKEND_TEXTS_H
#define FUSM_TESTS_BACKEND_TEXTS_H

#include "frontend/spec.h"
#include "support/random.h"
#include "support/text.h"

/* Stretches of several kinds: dull ones that a kernel skips, matches and near misses, crowds of
 * them that make it give up skipping, and noise over all bytes. The caller frees it. */
struct text text_for_spec(const struct spec *spec, size_t size, struct random *random);

static inline const char *pick(struct random *random, const char *const *choices, size_t count)
{
    return choices[random_below(random, (uint32_t)count)];
}

#define PICK(random, ...)                                                                          \
    pick((random), (const char *const[]){__VA_ARGS__}, COUNT_OF(((const char *[]){__VA_ARGS__})))

#endif
