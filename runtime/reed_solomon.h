/* The decoder of Reed-Solomon codes, for parity words and for the codes of counters. Each symbol of
 * a word has a *point* in the field, and syndrome j is the sum of each symbol's error times its
 * point to the j. */
#ifndef FUSM_REED_SOLOMON_H
#define FUSM_REED_SOLOMON_H

#include "galois.h"

enum {
    RS_MAX_SYNDROMES = 32
};

/* A polynomial from its constant term up, or a list of syndromes. */
struct rs_terms {
    unsigned count;
    uint32_t of[RS_MAX_SYNDROMES + 1];
};

struct rs_code {
    const struct galois_field *field; /* null for the integers modulo PARITY_PRIME */
    uint32_t first_point, end_point;  /* the symbols have the points between these */
};

struct rs_faults {
    unsigned count;
    uint32_t points[RS_MAX_SYNDROMES], errors[RS_MAX_SYNDROMES];
};

/* Given the points of c lost symbols, it adds those of l wrong ones and finds all their errors. It
 * returns 0, with the list as it was, if no faults with c + 2l at most the number of syndromes
 * explain them. */
int fusm_rs_decode(const struct rs_code *code, const struct rs_terms *syndromes,
                   struct rs_faults *faults);

#endif
