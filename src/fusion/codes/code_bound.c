/* A lower bound on the bits of any fused backups of some counters.
 *
 * A closed partition of a group is a quotient of it, so such backups are a linear code. For each
 * power of each prime, the factors with at least that modulus give a code over GF(p), whose sums
 * can be counted. Each backup must tell all of a counter's values apart. And if 2t counters cannot
 * change unseen, then some backups differ for all the ways to change t of them, which is Hamming's
 * bound. Only factors that can change while all others stay are counted, since counters that depend
 * on each other are partly each other's backups. */
#include "fusion/codes/linear_code.h"

#include "support/faults.h"

/* With more terms than this, some surely depend on others, and finding out which would be slow. */
enum {
    MOST_TERMS = 1024
};

/* What each symbol adds to each term, modulo the prime. */
struct steps {
    const struct galois_field *field;
    size_t terms;
    uint32_t *rows[256];
};

/* Takes a multiple of the pivot's row from each other row, so that they have nothing for a term. */
static void eliminate(struct steps *steps, size_t pivot, size_t term)
{
    const uint32_t *from = steps->rows[pivot];
    uint64_t prime = steps->field->prime;
    for (size_t r = 0; r < 256; r++) {
        uint32_t *row = steps->rows[r];
        uint64_t times = galois_divide(steps->field, row[term], from[term]);
        for (size_t t = term; t < steps->terms && r != pivot && times != 0; t++)
            row[t] = (uint32_t)((row[t] + (prime - times) * from[t]) % prime);
    }
}

/* Gauss and Jordan's elimination. Returns the rank. */
static size_t reduce_rows(struct steps *steps)
{
    size_t rank = 0;
    for (size_t term = 0; term < steps->terms; term++) {
        size_t r = rank;
        while (r < 256 && steps->rows[r][term] == 0)
            r++;
        if (r == 256)
            continue;
        uint32_t *pivot = steps->rows[r];
        steps->rows[r] = steps->rows[rank];
        steps->rows[rank] = pivot;
        eliminate(steps, rank++, term);
    }
    return rank;
}

/* Marks the terms whose top digit some input changes alone. Unless all terms are independent, that
 * is sure only for those of the largest modulus. */
static void find_free_terms(const struct code_component *component, bool *is_free)
{
    struct steps steps = {&component->field, component->terms.count, {0}};
    uint32_t *cells = NEW(uint32_t, 256 * steps.terms);
    for (unsigned byte = 0; byte < 256; byte++) {
        uint32_t *cell = steps.rows[byte] = cells + byte * steps.terms;
        vec_each (term, &component->terms)
            *cell++ = counter_value(term->counter, term->factor,
                                    dfsm_step(term->counter->machine, 0, (uint8_t)byte)) %
                      steps.field->prime;
    }
    size_t rank = reduce_rows(&steps);
    for (size_t r = 0; r < rank; r++) {
        size_t entries = 0, term = 0;
        for (size_t t = 0; t < steps.terms; t++)
            if (steps.rows[r][t] != 0) {
                entries++;
                term = t;
            }
        is_free[term] |=
            entries == 1 && (rank == steps.terms ||
                             component->terms.items[term].factor->modulus == component->modulus);
    }
    free(cells);
}

/* The fewest sums whose modulus is at least this one. */
static uint64_t least_sums(const struct code_component *component, const bool *is_free,
                           uint32_t modulus, unsigned faults, unsigned copies)
{
    double prime = component->field.prime, ways[MAX_FAULTS / 2 + 1] = {1}; /* to change t members */
    uint64_t most_rank = 0;
    vec_each (member, &component->members) {
        double values = 1;
        uint64_t rank = 0;
        for (uint32_t t = member->first_term; t < member->first_term + member->rank; t++)
            if (is_free[t] && component->terms.items[t].factor->modulus >= modulus) {
                values *= prime;
                rank++;
            }
        most_rank = MAX(most_rank, rank);
        for (unsigned t = faults / 2; t > 0; t--)
            ways[t] += ways[t - 1] * (values - 1);
    }
    uint64_t least = (faults - copies) * most_rank, sums = 0;
    double ball = 1, room = 1;
    for (unsigned t = 1; 2 * t * (copies + 1) <= faults; t++) {
        for (ball += ways[t]; room < ball; sums++)
            room *= prime;
        /* So many backups can be left out, and the rest must still do that. */
        least = MAX(least, sums + (faults - 2 * t * (copies + 1)) * most_rank);
    }
    return least;
}

uint64_t linear_code_least_bits(const struct linear_code *code, unsigned faults, unsigned copies)
{
    uint64_t bits = 0;
    double rest = 1; /* the backups' states are this, which is at most 1, times 2 to the `bits` */
    vec_each (component, &code->components) {
        uint32_t prime = component->field.prime;
        bool *is_free = NEW(bool, component->terms.count);
        if (component->terms.count <= MOST_TERMS)
            find_free_terms(component, is_free);
        for (uint32_t modulus = component->modulus; modulus > 1; modulus /= prime)
            for (uint64_t n = least_sums(component, is_free, modulus, faults, copies); n > 0; n--)
                for (rest *= prime; rest > 1; bits++)
                    rest /= 2;
        free(is_free);
    }
    return bits;
}
