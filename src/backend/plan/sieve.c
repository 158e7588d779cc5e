/* Packs the passes that have few and rare factors into sieves, in order. */
#include "backend/plan/sieve.h"

#include <assert.h>

/* A sieve costs about as much as two passes' own searches. */
enum {
    LEAST_PASSES = 3,
    MOST_FACTORS_EACH = SIEVE_FACTORS / LEAST_PASSES
};

/* A pass that finds factors more often than this would seldom be spared its search. */
#define MOST_RATE 3e-5

static bool suits(const struct pass *pass)
{
    double rate = 0;
    vec_each (factor, &pass->factors)
        rate += factor_rate(factor);
    return pass->factors.count > 0 && pass->factors.count <= MOST_FACTORS_EACH && rate < MOST_RATE;
}

static void add_sieve(sieve_vec *sieves, const struct pass *const *passes, const u32_vec *chosen,
                      struct sieve_share *shares)
{
    if (chosen->count < LEAST_PASSES)
        return;
    factor_vec factors = {0};
    vec_each (number, chosen) {
        shares[*number].sieve = sieves->count;
        vec_each (factor, &passes[*number]->factors) {
            shares[*number].bits |= UINT64_C(1) << factors.count;
            vec_push(&factors, *factor);
        }
    }
    assert(factors.count <= SIEVE_FACTORS);
    vec_push(sieves, factors);
}

sieve_vec sieves_find(const struct pass *const *passes, size_t count, struct sieve_share *shares)
{
    sieve_vec sieves = {0};
    u32_vec chosen = {0};
    size_t factors = 0;
    for (uint32_t i = 0; i < count; i++) {
        if (!suits(passes[i]))
            continue;
        if (factors + passes[i]->factors.count > SIEVE_FACTORS) {
            add_sieve(&sieves, passes, &chosen, shares);
            chosen.count = factors = 0;
        }
        vec_push(&chosen, i);
        factors += passes[i]->factors.count;
    }
    add_sieve(&sieves, passes, &chosen, shares);
    vec_free(&chosen);
    return sieves;
}

void sieves_free(sieve_vec *sieves)
{
    vec_each (sieve, sieves)
        vec_free(sieve);
    vec_free(sieves);
}
