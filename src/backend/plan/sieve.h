/* Sieves. Patterns such as `a.*b` multiply each other's states, so a set of them takes many passes.
 * A sieve searches for the factors of several passes at once, and those whose factors it does not
 * find need no search of their own. */
#ifndef FUSM_BACKEND_PLAN_SIEVE_H
#define FUSM_BACKEND_PLAN_SIEVE_H

#include "backend/plan/pass.h"

enum {
    SIEVE_FACTORS = 64
};

/* A sieve is its factors; factor i is bit i of what it finds. */
typedef VEC(factor_vec) sieve_vec;

/* A pass's place in a sieve. */
struct sieve_share {
    size_t sieve;
    uint64_t bits; /* 0 if it is in none */
};

/* Fills `shares`, by pass. */
sieve_vec sieves_find(const struct pass *const *passes, size_t count, struct sieve_share *shares);
void sieves_free(sieve_vec *sieves);

#endif
