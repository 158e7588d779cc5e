/* A set's share is the larger of its share of ordinary text and of the rules themselves. */
#include "backend/analysis/set_facts.h"

#include "backend/analysis/frequency.h"

#include <math.h>

/* So that a few rules do not count as all of the text. */
#define PRIOR_POSITIONS 1024

/* Text resembles the rules that are run on it. This is each byte's share of their narrow positions.
 */
static void count_bytes(const struct ruleset *ruleset, double shares[256])
{
    uint32_t sets = map_count(&ruleset->sets);
    double *uses = NEW(double, sets), total = PRIOR_POSITIONS;
    vec_each (position, &ruleset->positions)
        uses[position->set]++;
    for (uint32_t set = 0; set < sets; set++) {
        const struct byteset *bytes = ruleset_bytes(ruleset, set);
        unsigned count = byteset_count(bytes);
        if (count == 0 || count > 8)
            continue;
        total += uses[set];
        for (unsigned byte = byteset_next(bytes, 0); byte < 256;
             byte = byteset_next(bytes, byte + 1))
            shares[byte] += uses[set] / count;
    }
    for (unsigned byte = 0; byte < 256; byte++)
        shares[byte] /= total;
    free(uses);
}

static struct set_facts facts_of(const struct byteset *bytes, const double shares[256])
{
    unsigned first = byteset_next(bytes, 0), varying = 0;
    double share = 0;
    for (unsigned byte = first; byte < 256; byte = byteset_next(bytes, byte + 1)) {
        varying |= byte ^ first;
        share += shares[byte];
    }
    share = MIN(MAX(MAX(share, frequency_of(bytes)), 1e-3), 1);
    return (struct set_facts){(float)log(share), (varying & ~0x20U) == 0,
                              byteset_count(bytes) == 1U << __builtin_popcount(varying),
                              (uint8_t)~varying, (uint8_t)(first & ~varying)};
}

/* Each further byte that tells something tells less, since words recur, and runs are common. */
double set_facts_rate(const struct set_facts *facts, const uint32_t *sets, unsigned length)
{
    float sum = 0, weight = 0.9F;
    for (unsigned back = 0; back < length; back++) {
        float log_share = facts[sets[back]].log_share;
        bool repeats = back > 0 && sets[back] == sets[back - 1];
        sum += weight * log_share * (repeats ? 0.4F : 1);
        weight = MAX(weight + MAX(log_share, -3) / 30, 0.3F);
    }
    return expf(sum);
}

struct set_facts *set_facts_of(const struct ruleset *ruleset)
{
    struct set_facts *facts = NEW(struct set_facts, map_count(&ruleset->sets));
    double shares[256] = {0};
    count_bytes(ruleset, shares);
    for (uint32_t set = 0; set < map_count(&ruleset->sets); set++)
        facts[set] = facts_of(ruleset_bytes(ruleset, set), shares);
    return facts;
}
