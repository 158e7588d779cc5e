/* Fills the tables of the hash tiers and of the anchored triggers. kernels/ruleset_search.c
 * computes the same hashes. */
#include "backend/plan/tier_tables.h"

#include "backend/analysis/filter_tables.h"
#include "support/bits.h"

u32_vec anchored_roots(struct trigger_forest *forest, const u32_vec *numbers)
{
    arc_vec members = {0};
    size_t longest = 0;
    vec_each (number, numbers) {
        uint32_t length = forest->triggers->items.items[*number].length;
        vec_push(&members, (struct arc){length - 1, *number});
        longest = MAX(longest, length);
    }
    return (u32_vec){trigger_trees(forest, &members, longest), longest, longest};
}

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

static void set_bit(uint8_t *bytes, uint64_t bit)
{
    bytes[bit / 8] |= (uint8_t)(1 << bit % 8);
}

static void propose(struct hash_tier *tier, const struct triggers *triggers,
                    const struct trigger *trigger)
{
    for (unsigned back = 0; back < tier->shape.stride; back++) {
        uint64_t hash = word_of(triggers, trigger, back, tier->shape.width) * FILTER_MULTIPLIER;
        uint64_t index = hash >> (64 - tier->proposal_bits),
                 bit = tier->shape.stride == 1 ? index : 8 * index + back;
        set_bit(tier->proposals, bit + (tier->crowded ? (hash >> PROPOSAL_FIRST_SHIFT) % 32 : 0));
        set_bit(tier->proposals, bit + (tier->crowded ? (hash >> PROPOSAL_SECOND_SHIFT) % 32 : 0));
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
    tier.crowded = shape.stride > 1 && numbers->count << 4 > (size_t)1 << tier.proposal_bits;
    tier.proposals = NEW(uint8_t, hash_tier_proposal_bytes(&tier));
    tier.screen = NEW(uint32_t, (size_t)1 << tier.screen_bits);
    arc_vec members = {0};
    vec_each (number, numbers) {
        const struct trigger *trigger = &triggers->items.items[*number];
        propose(&tier, triggers, trigger);
        vec_push(&members, (struct arc){screen(&tier, triggers, trigger), *number});
    }
    tier.roots = trigger_trees(forest, &members, (size_t)1 << tier.root_bits);
    return tier;
}

void hash_tier_free(struct hash_tier *tier)
{
    free(tier->proposals);
    free(tier->screen);
    free(tier->roots);
}
