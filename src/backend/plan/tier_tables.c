/* Fills the tiers' tables. kernels/ruleset_search.c computes the same hashes. */
#include "backend/plan/tier_tables.h"

#include "backend/analysis/filter_tables.h"
#include "support/bits.h"

#include <string.h>

_Static_assert((int)TRIGGER_WINDOW == FACTOR_LENGTH, "a trigger's window makes a factor");

enum {
    MOST_FACTORS = 128,
    SHALLOW_DEPTH = 10, /* of a class tier with several batches */
};

/* Makes a tree for each of `count` buckets. The arcs lead from buckets to triggers. */
static uint32_t *plant(struct trigger_forest *forest, arc_vec *members, size_t count)
{
    struct graph buckets = graph_of(members, count, false);
    uint32_t *roots = NEW(uint32_t, count);
    for (uint32_t i = 0; i < count; i++)
        roots[i] =
            trigger_tree(forest, buckets.neighbours + buckets.first[i], graph_degree(&buckets, i));
    graph_free(&buckets);
    vec_free(members);
    return roots;
}

u32_vec anchored_roots(struct trigger_forest *forest, const u32_vec *numbers)
{
    arc_vec members = {0};
    size_t longest = 0;
    vec_each (number, numbers) {
        uint32_t length = forest->triggers->items.items[*number].length;
        vec_push(&members, (struct arc){length - 1, *number});
        longest = MAX(longest, length);
    }
    return (u32_vec){plant(forest, &members, longest), longest, longest};
}

/* ---- Hash tiers ---- */

/* The folded word that ends `back` bytes before the trigger does. */
static uint64_t word_of(const struct triggers *triggers, const struct trigger *trigger,
                        unsigned back, unsigned bytes)
{
    uint64_t word = 0;
    for (unsigned i = 0; i < MIN(bytes, 8); i++)
        word |= (uint64_t)triggers->sets[trigger_set(triggers, trigger, back + i)].value
                << (56 - 8 * i);
    return word & FILTER_FOLD;
}

static void propose(struct hash_tier *tier, const struct triggers *triggers,
                    const struct trigger *trigger)
{
    for (unsigned back = 0; back < tier->shape.stride; back++) {
        uint64_t hash = word_of(triggers, trigger, back, tier->shape.width) * FILTER_MULTIPLIER >>
                        (64 - tier->proposal_bits);
        if (tier->shape.stride == 1)
            tier->proposals[hash / 8] |= (uint8_t)(1 << hash % 8);
        else
            tier->proposals[hash] |= (uint8_t)(1 << back);
    }
}

/* Enters the trigger in the screen, and returns its bucket. */
static uint32_t screen(struct hash_tier *tier, const struct triggers *triggers,
                       const struct trigger *trigger)
{
    unsigned literal = tier->shape.literal;
    uint64_t hash = word_of(triggers, trigger, 0, literal) * FILTER_SECOND_MULTIPLIER;
    if (literal > 8)
        hash += word_of(triggers, trigger, 8, literal - 8) * FILTER_MULTIPLIER;
    tier->screen[hash >> (64 - tier->screen_bits)] |=
        UINT32_C(1) << (hash >> SCREEN_FIRST_SHIFT) % 32 |
        UINT32_C(1) << (hash >> SCREEN_SECOND_SHIFT) % 32;
    return (uint32_t)(hash >> (64 - tier->root_bits));
}

/* False proposals are few while the table is sparse, but it must leave the text room in the caches.
 */
static unsigned proposal_bits(size_t triggers, unsigned stride)
{
    unsigned bits = bits_for(triggers), more = stride == 1 ? 3 : 0;
    return MAX(MIN(MAX(bits + 8, 12), 15 + more),
               MIN(MAX(MIN(bits + 6, 18 + more), bits + 2 + more), 26));
}

struct hash_tier hash_tier_of(struct trigger_forest *forest, struct tier_shape shape,
                              u32_vec *numbers)
{
    const struct triggers *triggers = forest->triggers;
    unsigned bits = bits_for(numbers->count);
    struct hash_tier tier = {.shape = shape,
                             .triggers = numbers->count,
                             .proposal_bits = proposal_bits(numbers->count, shape.stride),
                             .screen_bits = MAX(bits, 7) - 1,
                             .root_bits = bits + 1};
    tier.proposals = NEW(uint8_t, hash_tier_proposal_bytes(&tier));
    tier.screen = NEW(uint32_t, (size_t)1 << tier.screen_bits);
    arc_vec members = {0};
    vec_each (number, numbers) {
        const struct trigger *trigger = &triggers->items.items[*number];
        propose(&tier, triggers, trigger);
        vec_push(&members, (struct arc){screen(&tier, triggers, trigger), *number});
    }
    tier.roots = plant(forest, &members, (size_t)1 << tier.root_bits);
    return tier;
}

void hash_tier_free(struct hash_tier *tier)
{
    free(tier->proposals);
    free(tier->screen);
    free(tier->roots);
}

/* ---- The class tier ---- */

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

/* Triggers whose last bytes are alike share a bit. */
struct class_tier class_tier_of(struct trigger_forest *forest, u32_vec *numbers)
{
    struct class_tier tier = {0};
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
    tier.leaves = (u32_vec){plant(forest, &members, bits), bits, bits};
    split_classes(&tier, &factors);
    fill_rows(&tier, &factors);
    map_free(&factors);
    return tier;
}

void class_tier_free(struct class_tier *tier)
{
    vec_free(&tier->leaves);
    free(tier->rows);
    vec_free(&tier->factors);
}
