/* PCRE2, as the slow and obvious twin of captures. */
#ifndef FUSM_TESTS_CAPTURES_TWIN_H
#define FUSM_TESTS_CAPTURES_TWIN_H

#include "captures/harness.h"

struct twin *twin_new(const char *regex, bool utf8);
/* The same with every optimisation, for a large input. */
struct twin *twin_jit(const char *regex);
/* It keeps only the matches of `regex` that `filter` also matches as a whole or, unless `wanted`,
 * does not. The filter has no assertions. */
struct twin *twin_filtered(const char *regex, const char *filter, bool wanted);
void twin_free(struct twin *twin);

/* Gives the non-empty matches as captures_in does, in a text that lasts until the next call. Null
 * if the backtracking takes too long. */
const char *twin_captures(struct twin *twin, struct text line);
/* Likewise the longest matches, as spans_in does. */
const char *twin_spans(struct twin *twin, struct text line);

#endif
