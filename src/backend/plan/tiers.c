/* Tries every way to cut the literals' lengths into tiers, and takes the one that is estimated to
 * cost the fewest cycles for each byte of text. */
#include "backend/plan/tiers.h"

#include "backend/analysis/cost.h"
#include "backend/analysis/filter.h"

#define COST_SAMPLE 1.8
#define COST_FOLDED 5.0
#define COST_PROPOSAL 12.0

enum {
    LENGTHS = TRIGGER_WINDOW + 1
};

/* The triggers, summed by the length of their literal. */
struct census {
    const struct isa *isa;
    size_t counts[LENGTHS];
    double rates[LENGTHS][TRIGGER_KEY + 1]; /* and by the number of last bytes that are looked at */
};

struct option {
    struct tiers tiers;
    double cost;
};

static double rate_between(const struct census *census, unsigned from, unsigned to, unsigned bytes)
{
    double rate = 0;
    for (unsigned length = from; length < to; length++)
        rate += census->rates[length][bytes];
    return MIN(rate, 1);
}

/* For the literals below `to`. Buckets let more through than their triggers would. */
static double class_cost(const struct census *census, unsigned to)
{
    size_t count = 0;
    for (unsigned length = 0; length < to; length++)
        count += census->counts[length];
    double test = 8 + 8.0 * (double)count / CLASS_TIER_BATCH,
           rate = rate_between(census, 0, to, TRIGGER_KEY);
    double folded = COST_FOLDED + 2 * rate * (COST_MISS + test);
    double crowding = (double)(count * count) * 2e-6;
    double filtered =
        filter_cost(count, 0, census->isa) + (2 * rate + crowding) * (COST_MISS + test);
    return count == 0 ? 0
                      : MIN(MIN(filtered, count <= MOST_FOLDED ? folded : filtered),
                            test + rate * COST_MISS);
}

/* For the literals from `from` up to `to`. Returns its cost. */
static double best_shape(const struct census *census, unsigned from, unsigned to,
                         struct tier_shape *shape)
{
    double best = COST_NEVER;
    for (unsigned width = 1; width <= MIN(from, TRIGGER_KEY); width++) {
        unsigned stride = MIN(from - width + 1, MOST_STRIDE);
        double cost = COST_SAMPLE / stride + rate_between(census, from, to, width) * COST_PROPOSAL +
                      rate_between(census, from, to, MIN(from, TRIGGER_KEY)) * COST_MISS;
        if (cost < best) {
            best = cost;
            *shape = (struct tier_shape){(uint8_t)from, (uint8_t)width, (uint8_t)stride};
        }
    }
    return best;
}

/* The best way to go on with the literals below `to`. */
static struct option complete(const struct census *census, struct option so_far, unsigned to)
{
    struct option best = {so_far.tiers, so_far.cost + class_cost(census, to)};
    for (unsigned from = 1; from < to && so_far.tiers.count < MOST_HASH_TIERS; from++) {
        if (census->counts[from] == 0)
            continue;
        struct option option = so_far;
        option.cost += best_shape(census, from, to, &option.tiers.hashed[option.tiers.count++]);
        option = complete(census, option, from);
        best = option.cost < best.cost ? option : best;
    }
    return best;
}

struct tiers tiers_choose(const struct triggers *triggers, const struct isa *isa)
{
    struct census census = {.isa = isa};
    vec_each (trigger, &triggers->items) {
        if (trigger->root == POSITION_ANCHOR)
            continue;
        census.counts[trigger->literal]++;
        for (unsigned bytes = 1; bytes <= TRIGGER_KEY; bytes++)
            census.rates[trigger->literal][bytes] += trigger_rate(triggers, trigger, bytes);
    }
    return complete(&census, (struct option){0}, LENGTHS).tiers;
}

unsigned tier_of(const struct tiers *tiers, const struct trigger *trigger)
{
    unsigned tier = 0;
    while (tier < tiers->count && trigger->literal < tiers->hashed[tier].literal)
        tier++;
    return tier;
}
