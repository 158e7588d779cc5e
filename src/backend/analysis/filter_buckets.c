/* Designs the bucket filter, which follows the idea of Hyperscan's Teddy. Factors are dealt into
 * buckets, one bit each. At each of a few positions, a table lookup gives the buckets that allow
 * the byte there, and a position where some bucket survives them all is proposed. The positions are
 * picked greedily, and the buckets by joining, again and again, the two that cost least to join. */
#include "backend/analysis/filter_buckets.h"

#include "backend/analysis/cost.h"
#include "backend/analysis/frequency.h"

#include <string.h>

enum {
    BANK = 8,
    MAX_BANKS = 2
};

struct bucket {
    struct byteset at[FILTER_POSITIONS];
    double rate;
};

struct design {
    unsigned positions, banks;
    bool nibbles; /* a byte is looked up by its two halves, which lets more bytes through */
    struct bucket buckets[BANK * MAX_BANKS];
    size_t bucket_count;
    double cost;
};

static void rank_positions(const factor_vec *factors, uint8_t order[FILTER_POSITIONS])
{
    double *rates = NEW(double, factors->count);
    for (size_t i = 0; i < factors->count; i++)
        rates[i] = 1;
    bool taken[FACTOR_LENGTH] = {false};
    for (unsigned rank = 0; rank < FILTER_POSITIONS; rank++) {
        double best = COST_NEVER;
        for (unsigned back = 0; back < FACTOR_LENGTH; back++) {
            double sum = 0;
            for (size_t i = 0; i < factors->count && !taken[back]; i++)
                sum += rates[i] * frequency_in_context(&factors->items[i].back[back]);
            if (!taken[back] && sum < best) {
                best = sum;
                order[rank] = (uint8_t)back;
            }
        }
        taken[order[rank]] = true;
        for (size_t i = 0; i < factors->count; i++)
            rates[i] *= frequency_in_context(&factors->items[i].back[order[rank]]);
    }
    free(rates);
}

/* Every byte whose low nibble and high nibble each occur in the set. */
static struct byteset nibble_closure(struct byteset set)
{
    uint64_t lows = set.words[0] | set.words[1] | set.words[2] | set.words[3];
    lows = (lows | lows >> 16 | lows >> 32 | lows >> 48) & 0xffff;
    for (unsigned high = 0; high < 16; high++)
        if ((set.words[high / 4] >> (high % 4 * 16)) & 0xffff)
            set.words[high / 4] |= lows << (high % 4 * 16);
    return set;
}

static struct bucket joined(const struct design *design, const struct bucket *a,
                            const struct bucket *b)
{
    struct bucket bucket = {.rate = 1};
    for (unsigned i = 0; i < design->positions; i++) {
        bucket.at[i] = byteset_union(a->at[i], b->at[i]);
        if (design->nibbles)
            bucket.at[i] = nibble_closure(bucket.at[i]);
        double share = frequency_of(&bucket.at[i]);
        /* A little is added for the way in which text repeats itself. */
        bucket.rate *= share + 0.04 * (1 - share);
    }
    return bucket;
}

static double join_cost(const struct design *design, const struct bucket *a, const struct bucket *b)
{
    return joined(design, a, b).rate - a->rate - b->rate;
}

/* Joins buckets until the banks hold them. */
static void cluster(struct design *design, struct bucket *buckets, size_t count)
{
    size_t side = count;
    double *costs = NEW(double, side *side); /* of joining i with j < i */
    bool *gone = NEW(bool, side);
    for (size_t i = 0; i < side; i++)
        for (size_t j = 0; j < i; j++)
            costs[i * side + j] = join_cost(design, &buckets[i], &buckets[j]);
    for (; count > (size_t)BANK * design->banks; count--) {
        size_t from = 0, into = 0;
        for (size_t i = 0; i < side; i++)
            for (size_t j = 0; j < i && !gone[i]; j++)
                if (!gone[j] && (from == 0 || costs[i * side + j] < costs[from * side + into]))
                    from = i, into = j;
        buckets[into] = joined(design, &buckets[into], &buckets[from]);
        gone[from] = true;
        for (size_t i = 0; i < side; i++)
            if (!gone[i] && i != into)
                costs[MAX(i, into) * side + MIN(i, into)] =
                    join_cost(design, &buckets[i], &buckets[into]);
    }
    for (size_t i = 0; i < side; i++)
        if (!gone[i])
            design->buckets[design->bucket_count++] = buckets[i];
    free(costs);
    free(gone);
}

static void try_design(struct design *design, const factor_vec *factors, const uint8_t *order)
{
    struct bucket *buckets = NEW(struct bucket, factors->count);
    for (size_t i = 0; i < factors->count; i++) {
        for (unsigned p = 0; p < design->positions; p++)
            buckets[i].at[p] = factors->items[i].back[order[p]];
        buckets[i] = joined(design, &buckets[i], &buckets[i]);
    }
    cluster(design, buckets, factors->count);
    free(buckets);
    for (size_t i = 0; i < design->bucket_count; i++)
        design->cost += design->buckets[i].rate * COST_MISS;
}

static void write_tables(struct text *out, const struct design *design)
{
    for (size_t first = 0; first < (size_t)BANK * design->banks; first += BANK)
        for (unsigned p = 0; p < design->positions; p++) {
            uint8_t table[128] = {0};
            for (size_t i = first; i < MIN(first + BANK, design->bucket_count); i++)
                for (unsigned byte = 0; byte < 256; byte++) {
                    uint8_t bit =
                        (uint8_t)(byteset_has(&design->buckets[i].at[p], byte) << (i % BANK));
                    table[design->nibbles ? byte % 16 : byte % 128] |= bit;
                    if (design->nibbles)
                        table[16 + byte / 16] |= bit;
                }
            text_append(out, table, design->nibbles ? 32 : 128);
        }
}

void filter_design_buckets(struct filter *filter, const factor_vec *factors, const struct isa *isa)
{
    uint8_t *order = filter->backs;
    rank_positions(factors, order);
    bool nibbles = isa->lookup_bytes == 16;
    struct design best = {.cost = COST_NEVER};
    for (unsigned banks = 1; banks <= (factors->count > BANK ? MAX_BANKS : 1); banks++)
        for (unsigned positions = 2; positions <= FILTER_POSITIONS; positions++) {
            double cycles = positions * (nibbles ? 0.7 + banks : 0.4 + 0.6 * banks);
            struct design design = {.positions = positions,
                                    .banks = banks,
                                    .nibbles = nibbles,
                                    .cost = cycles / isa->vector_bytes};
            if (design.cost >= best.cost)
                break;
            try_design(&design, factors, order);
            if (design.cost < best.cost)
                best = design;
        }
    filter->shape.terms = (uint8_t)best.banks;
    filter->shape.positions = (uint8_t)best.positions;
    write_tables(&filter->probes, &best);
    text_append(&filter->probes, order, best.positions);
}
