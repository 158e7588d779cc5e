/* Specs that between them reach every kernel and filter. */
#ifndef FUSM_TESTS_BACKEND_SAMPLES_H
#define FUSM_TESTS_BACKEND_SAMPLES_H

#include "support/text.h"

struct sample {
    const char *kernel; /* of the first pass, with AVX-512 */
    const char *spec;
    /* Random words of `word_length` letters, added as one pattern each. */
    unsigned words, word_length;
};

extern const struct sample samples[];
extern const size_t sample_count;

/* The caller frees it. */
struct text sample_text(const struct sample *sample);

#endif
