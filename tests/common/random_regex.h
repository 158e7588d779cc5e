/* Seeded random regexes: runs of repeated atoms, and of choices between two such runs. */
#ifndef FUSM_TESTS_RANDOM_REGEX_H
#define FUSM_TESTS_RANDOM_REGEX_H

#include "support/random.h"
#include "support/text.h"

struct regex_parts {
    const char *const *atoms, *const *repeats;
    uint32_t atom_count, repeat_count;
};

/* Choices nest at most `depth` deep. */
void random_regex(struct text *regex, const struct regex_parts *parts, struct random *random,
                  unsigned depth);

#endif
