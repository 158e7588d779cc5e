/* A lower bound on the bits of any fused backups of some counters.
 *
 * A closed partition of a group is a quotient of it, so such backups are a linear code. For each
 * power of each prime, the factors with at least that modulus give a code over GF(p), whose sums
 * can be counted. Each backup must tell all of a counter's values apart. And if 2t counters cannot
 * change unseen, then some backups differ for all the ways to change t of them, which is Hamming's
 * bound. Counters that depend on each other are partly each other's backups. So either only factors
 * that can change alone are counted, or each factor that follows from others is taken for a sum. */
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

/* What some input can change. */
struct freedom {
    bool *alone;      /* by term: its top digit, while all other terms stay */
    bool *leading;    /* by term: it is among some that can take any values together */
    size_t dependent; /* the terms that follow from those */
    size_t fewest;    /* terms that it was seen to change together; 0 if that is not known */
};

/* A reduced row is a change that some input makes. Unless all terms are independent, that is sure
 * only if it is in one term of the largest modulus, or if no modulus is a higher power. */
static void note_row(struct freedom *freedom, const struct code_component *component,
                     const uint32_t *row)
{
    size_t entries = 0, first = 0;
    for (size_t t = component->terms.count; t-- > 0;)
        if (row[t] != 0) {
            entries++;
            first = t;
        }
    freedom->alone[first] =
        entries == 1 && (freedom->dependent == 0 ||
                         component->terms.items[first].factor->modulus == component->modulus);
    if (component->modulus != component->field.prime)
        return;
    freedom->leading[first] = true;
    freedom->fewest = freedom->fewest > 0 ? MIN(freedom->fewest, entries) : entries;
}

/* The caller frees the two arrays. */
static struct freedom find_freedom(const struct code_component *component)
{
    struct steps steps = {&component->field, component->terms.count, {0}};
    struct freedom freedom = {NEW(bool, steps.terms), .leading = NEW(bool, steps.terms)};
    if (steps.terms > MOST_TERMS)
        return freedom;
    uint32_t *cells = NEW(uint32_t, 256 * steps.terms);
    for (unsigned byte = 0; byte < 256; byte++) {
        uint32_t *cell = steps.rows[byte] = cells + byte * steps.terms;
        vec_each (term, &component->terms)
            *cell++ = counter_value(term->counter, term->factor,
                                    dfsm_step(term->counter->machine, 0, (uint8_t)byte)) %
                      steps.field->prime;
    }
    size_t rank = reduce_rows(&steps);
    freedom.dependent = steps.terms - rank;
    for (size_t r = 0; r < rank; r++)
        note_row(&freedom, component, steps.rows[r]);
    free(cells);
    return freedom;
}

/* Of the chosen terms whose modulus is at least some power of the prime. */
struct ball {
    uint64_t most_rank;                /* of them in one member */
    uint64_t sums[MAX_FAULTS / 2 + 1]; /* to tell apart all the ways to change up to t members */
};

static struct ball ball_of(const struct code_component *component, const bool *chosen,
                           uint32_t modulus)
{
    double prime = component->field.prime, ways[MAX_FAULTS / 2 + 1] = {1}; /* to change t members */
    struct ball ball = {0};
    vec_each (member, &component->members) {
        double values = 1;
        uint64_t rank = 0;
        for (uint32_t t = member->first_term; t < member->first_term + member->rank; t++)
            if (chosen[t] && component->terms.items[t].factor->modulus >= modulus) {
                values *= prime;
                rank++;
            }
        ball.most_rank = MAX(ball.most_rank, rank);
        for (unsigned t = MAX_FAULTS / 2; t > 0; t--)
            ways[t] += ways[t - 1] * (values - 1);
    }
    double size = 1, room = 1;
    for (unsigned t = 1; t <= MAX_FAULTS / 2; t++) {
        ball.sums[t] = ball.sums[t - 1];
        for (size += ways[t]; room < size; ball.sums[t]++)
            room *= prime;
    }
    return ball;
}

static uint64_t excess(uint64_t a, uint64_t b)
{
    return a > b ? a - b : 0;
}

/* The fewest sums whose modulus is at least this one. */
static uint64_t least_sums(const struct code_component *component, const struct freedom *freedom,
                           uint32_t modulus, unsigned faults, unsigned copies)
{
    struct ball alone = ball_of(component, freedom->alone, modulus);
    struct ball leading = ball_of(component, freedom->leading, modulus);
    uint64_t least = (faults - copies) * alone.most_rank;
    if (freedom->fewest > 0)
        least = MAX(least, excess(faults + 1, freedom->fewest * (copies + 1)));
    for (unsigned t = 1; 2 * t * (copies + 1) <= faults; t++) {
        uint64_t sums = MAX(alone.sums[t], excess(leading.sums[t], freedom->dependent));
        /* So many backups can be left out, and the rest must still do that. */
        least = MAX(least, sums + (faults - 2 * t * (copies + 1)) * alone.most_rank);
    }
    return least;
}

uint64_t linear_code_least_bits(const struct linear_code *code, unsigned faults, unsigned copies)
{
    uint64_t bits = 0;
    double rest = 1; /* the backups' states are this, which is at most 1, times 2 to the `bits` */
    vec_each (component, &code->components) {
        uint32_t prime = component->field.prime;
        struct freedom freedom = find_freedom(component);
        for (uint32_t modulus = component->modulus; modulus > 1; modulus /= prime)
            for (uint64_t n = least_sums(component, &freedom, modulus, faults, copies); n > 0; n--)
                for (rest *= prime; rest > 1; bits++)
                    rest /= 2;
        free(freedom.alone);
        free(freedom.leading);
    }
    return bits;
}
