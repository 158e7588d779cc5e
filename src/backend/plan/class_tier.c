/* Fills the class tier's rows, and folds them into fewer bits for its filter. */
#include "backend/plan/class_tier.h"

#include "backend/analysis/frequency.h"
#include "backend/plan/tiers.h"
#include "support/bits.h"

#include <string.h>

_Static_assert((int)TRIGGER_WINDOW == FACTOR_LENGTH, "a trigger's window makes a factor");

enum {
    MOST_FACTORS = 128,
    SHALLOW_DEPTH = 10, /* of a class tier with several batches */
};

static struct factor factor_of(const struct trigger_forest *forest, uint32_t number, unsigned depth)
{
    const struct trigger *trigger = &forest->triggers->items.items[number];
    struct factor factor;
    memset(&factor, 0xff, sizeof factor);
    for (unsigned back = 0; back < MIN(trigger->length, depth); back++)
        factor.back[back] =
            *ruleset_bytes(forest->ruleset, trigger_set(forest->triggers, trigger, back));
    return factor;
}

static void split_classes(struct class_tier *tier, const struct map *factors)
{
    struct map seen = {0};
    tier->classes = BYTE_CLASSES_WHOLE;
    for (uint32_t bit = 0; bit < map_count(factors); bit++)
        for (unsigned back = 0; back < tier->depth; back++) {
            const struct byteset *bytes =
                &((const struct factor *)map_key(factors, bit, NULL))->back[back];
            bool added = false;
            map_add(&seen, bytes, sizeof *bytes, &added);
            if (added)
                byte_classes_split(&tier->classes, bytes);
        }
    map_free(&seen);
}

static void fill_rows(struct class_tier *tier, const struct map *factors)
{
    size_t cells = (map_count(factors) + 63) / 64;
    tier->batch_cells = MIN((size_t)1 << bits_for(cells), CLASS_TIER_BATCH / 64);
    tier->row_cells = (cells + tier->batch_cells - 1) / tier->batch_cells * tier->batch_cells;
    tier->rows = NEW(uint64_t, class_tier_cells(tier));
    for (uint32_t bit = 0; bit < map_count(factors); bit++) {
        const struct factor *factor = map_key(factors, bit, NULL);
        for (size_t row = 0; row < (size_t)tier->depth * tier->classes.count; row++)
            if (byteset_has(&factor->back[row / tier->classes.count],
                            tier->classes.least[row % tier->classes.count]))
                tier->rows[row * tier->row_cells + bit / 64] |= UINT64_C(1) << bit % 64;
        if (map_count(factors) <= MOST_FACTORS)
            vec_push(&tier->factors, *factor);
    }
}

/* By how far back: the share of the text that a bit's triggers take between them, at most. */
struct shares {
    float back[FOLDED_DEPTH];
};

static struct shares shares_of(const struct factor *factor)
{
    struct shares shares;
    for (unsigned back = 0; back < FOLDED_DEPTH; back++)
        shares.back[back] = (float)frequency_in_context(&factor->back[back]);
    return shares;
}

/* Adds the shares to those of the bit that then lets the least more through, and returns it. */
static size_t join_cheapest(struct shares *taken, size_t count, struct shares own)
{
    size_t best = 0;
    float least = 2;
    for (size_t bit = 0; bit < count; bit++) {
        float before = 1, after = 1;
        for (unsigned back = 0; back < FOLDED_DEPTH; back++) {
            before *= taken[bit].back[back];
            after *= MIN(taken[bit].back[back] + own.back[back], 1);
        }
        best = after - before < least ? bit : best;
        least = MIN(least, after - before);
    }
    for (unsigned back = 0; back < FOLDED_DEPTH; back++)
        taken[best].back[back] = MIN(taken[best].back[back] + own.back[back], 1);
    return best;
}

/* The factors that fire most come first, and each begins a bit. */
static void fold_rows(struct class_tier *tier, const struct map *factors)
{
    struct shares taken[64 * MOST_FOLDED_CELLS] = {0};
    tier->folded_cells = MIN(tier->batch_cells, MOST_FOLDED_CELLS);
    tier->folded = NEW(uint64_t, tier->classes.count * tier->folded_cells * FOLDED_DEPTH);
    for (uint32_t number = 0; number < map_count(factors); number++) {
        const struct factor *factor = map_key(factors, number, NULL);
        size_t bit = number;
        if (number < 64 * tier->folded_cells)
            taken[bit] = shares_of(factor);
        else
            bit = join_cheapest(taken, 64 * tier->folded_cells, shares_of(factor));
        for (size_t row = 0; row < (size_t)tier->classes.count * FOLDED_DEPTH; row++)
            if (byteset_has(&factor->back[row % FOLDED_DEPTH],
                            tier->classes.least[row / FOLDED_DEPTH]))
                tier->folded[row * tier->folded_cells + bit / 64] |= UINT64_C(1) << bit % 64;
    }
}

static int likeliest_first(const void *a, const void *b, void *context)
{
    const struct triggers *triggers = ((const struct trigger_forest *)context)->triggers;
    uint32_t left = *(const uint32_t *)a, right = *(const uint32_t *)b;
    double more = trigger_rate(triggers, &triggers->items.items[left], FOLDED_DEPTH) -
                  trigger_rate(triggers, &triggers->items.items[right], FOLDED_DEPTH);
    return more != 0 ? (more < 0) - (more > 0) : (left > right) - (left < right);
}

/* Triggers whose last bytes are alike share a bit. */
struct class_tier class_tier_of(struct trigger_forest *forest, u32_vec *numbers)
{
    struct class_tier tier = {0};
    if (numbers->count > MOST_FACTORS)
        qsort_r(numbers->items, numbers->count, sizeof(uint32_t), likeliest_first, forest);
    vec_each (number, numbers)
        tier.depth = MAX(tier.depth, forest->triggers->items.items[*number].length);
    tier.depth = MIN(tier.depth, numbers->count > MOST_FACTORS ? SHALLOW_DEPTH : TRIGGER_WINDOW);
    struct map factors = {0};
    arc_vec members = {0};
    vec_each (number, numbers) {
        struct factor factor = factor_of(forest, *number, tier.depth);
        vec_push(&members, (struct arc){map_add(&factors, &factor, sizeof factor, NULL), *number});
    }
    uint32_t bits = map_count(&factors);
    tier.leaves = (u32_vec){trigger_trees(forest, &members, bits), bits, bits};
    split_classes(&tier, &factors);
    fill_rows(&tier, &factors);
    if (bits > 0 && bits <= MOST_FOLDED)
        fold_rows(&tier, &factors);
    map_free(&factors);
    return tier;
}

void class_tier_free(struct class_tier *tier)
{
    vec_free(&tier->leaves);
    free(tier->rows);
    free(tier->folded);
    vec_free(&tier->factors);
}
