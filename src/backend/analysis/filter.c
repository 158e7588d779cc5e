/* Picks the kind of filter, and designs the compare stage and the confirming stage. */
#include "backend/analysis/filter.h"

#include "backend/analysis/cost.h"
#include "backend/analysis/filter_buckets.h"
#include "backend/analysis/frequency.h"

enum {
    MAX_BUCKETED = 128
};

/* Estimated cycles per byte. */
static double kind_cost(enum filter_kind kind, size_t factors, unsigned literal_length,
                        const struct isa *isa)
{
    double count = (double)factors;
    if (isa->vector_bytes == 0)
        return COST_NEVER;
    if (kind == FILTER_EMPTY && factors == 0)
        return 0;
    if (kind == FILTER_COMPARE && factors <= FILTER_COMPARED)
        return count * 2.5 / isa->vector_bytes;
    if (kind == FILTER_BUCKETS && factors <= MAX_BUCKETED && isa->lookup_bytes > 0)
        return (4.5 + count * 0.15 + count * count * 0.0006) * (isa->lookup_bytes > 16 ? 1 : 1.6) /
               isa->vector_bytes;
    if (kind == FILTER_HASH && literal_length >= FILTER_HASH_LENGTH)
        return 2.4 / (MIN(literal_length, 13) - 5);
    return COST_NEVER;
}

enum filter_kind filter_best_kind(size_t factors, unsigned literal_length, const struct isa *isa)
{
    enum filter_kind best = FILTER_OFF;
    for (enum filter_kind kind = FILTER_EMPTY; kind <= FILTER_HASH; kind++)
        if (kind_cost(kind, factors, literal_length, isa) <
            kind_cost(best, factors, literal_length, isa))
            best = kind;
    return best;
}

double filter_cost(size_t factors, unsigned literal_length, const struct isa *isa)
{
    return kind_cost(filter_best_kind(factors, literal_length, isa), factors, literal_length, isa);
}

struct probe {
    uint8_t back, mask, value;
    double share; /* of text that passes it */
};

/* Tests the bits on which all bytes of the set agree. */
static struct probe probe_for(const struct factor *factor, unsigned back)
{
    const struct byteset *set = &factor->back[back];
    unsigned first = byteset_next(set, 0), varying = 0;
    for (unsigned byte = first; byte < 256 && varying != 0xff; byte = byteset_next(set, byte + 1))
        varying |= byte ^ first;
    struct byteset passed = {{0}};
    for (unsigned bits = varying;; bits = (bits - 1) & varying) {
        byteset_add(&passed, (first & ~varying) | bits);
        if (bits == 0)
            break;
    }
    return (struct probe){(uint8_t)back, (uint8_t)~varying, (uint8_t)(first & ~varying),
                          frequency_of(&passed)};
}

/* Masks and values for all of a factor's bytes, in the order of the text. */
static void append_whole(struct text *probes, const struct factor *factor)
{
    for (unsigned back = FACTOR_LENGTH; back-- > 0;)
        text_append(probes, &(uint8_t){probe_for(factor, back).mask}, 1);
    for (unsigned back = FACTOR_LENGTH; back-- > 0;)
        text_append(probes, &(uint8_t){probe_for(factor, back).value}, 1);
}

/* The commonest near miss is a prefix, so a sole factor is probed at its last byte too. */
static void design_compare(struct filter *filter, const factor_vec *factors)
{
    filter->shape.terms = (uint8_t)factors->count;
    vec_each (factor, factors) {
        struct probe probes[FACTOR_LENGTH];
        for (unsigned back = 0; back < FACTOR_LENGTH; back++)
            probes[back] = probe_for(factor, back);
        for (unsigned taken = 0; taken < FILTER_PROBES; taken++) {
            unsigned best = 0;
            for (unsigned back = 1; back < FACTOR_LENGTH; back++)
                if (probes[back].share < probes[best].share)
                    best = back;
            if (factors->count == 1 && taken == FILTER_PROBES - 1 && probes[0].share < 0.2)
                best = 0;
            const uint8_t bytes[] = {probes[best].back, probes[best].mask, probes[best].value};
            filter->backs[filter->probes.size / sizeof bytes] = probes[best].back;
            text_append(&filter->probes, bytes, sizeof bytes);
            /* Neighbouring bytes tend to come together, so they add less. */
            probes[best].share = 2;
            for (unsigned near = best ? best - 1 : 1; near < MIN(best + 2, FACTOR_LENGTH);
                 near += 2)
                if (probes[near].share < 0.3)
                    probes[near].share *= 2;
        }
    }
    if (factors->count == 1)
        append_whole(&filter->probes, factors->items);
}

static void design_confirm(struct filter *filter, const factor_vec *factors,
                           const struct dfsm *machine)
{
    unsigned length = 1, bits = factors->count <= 8 ? 8 : 64;
    vec_each (factor, factors)
        for (unsigned back = length; back < FACTOR_LENGTH; back++)
            if (byteset_count(&factor->back[back]) < 256)
                length = back + 1;
    length = (length + 3) / 4 * 4;
    filter->shape.length = (uint8_t)length;
    filter->shape.confirm_bits = (uint8_t)bits;

    for (size_t i = 0; i < (size_t)length * machine->classes; i++)
        vec_push(&filter->confirm, 0);
    for (size_t i = 0; i < factors->count; i++)
        for (unsigned back = 0; back < length; back++) {
            const struct byteset *set = &factors->items[i].back[back];
            uint64_t *row = &filter->confirm.items[(size_t)back * machine->classes];
            for (unsigned byte = byteset_next(set, 0); byte < 256;
                 byte = byteset_next(set, byte + 1))
                row[machine->class_of[byte]] |= UINT64_C(1) << (i % bits);
        }
}

static unsigned least_literal_length(const factor_vec *factors)
{
    unsigned length = FACTOR_LENGTH;
    vec_each (factor, factors)
        length = MIN(length, filter_literal_length(factor));
    return length;
}

enum filter_kind filter_kind_for(const factor_vec *factors, const struct isa *isa)
{
    return filter_best_kind(factors->count, least_literal_length(factors), isa);
}

struct filter filter_design(enum filter_kind kind, const factor_vec *factors,
                            const struct dfsm *machine, const struct isa *isa)
{
    struct filter filter = {.shape.kind = (uint8_t)kind};
    if (kind == FILTER_COMPARE)
        design_compare(&filter, factors);
    if (kind == FILTER_BUCKETS)
        filter_design_buckets(&filter, factors, isa);
    if (kind == FILTER_COMPARE || kind == FILTER_BUCKETS)
        design_confirm(&filter, factors, machine);
    if (kind == FILTER_HASH)
        filter_design_hash(&filter, factors, least_literal_length(factors));
    return filter;
}

void filter_free(struct filter *filter)
{
    text_free(&filter->probes);
    vec_free(&filter->confirm);
    vec_free(&filter->bitmap);
}
