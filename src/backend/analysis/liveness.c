/* Each position inherits from its likeliest predecessor, and a loop multiplies that by its length.
 */
#include "backend/analysis/liveness.h"

#include "backend/analysis/frequency.h"

#include <math.h>

#define IN_CONTEXT 0.85F /* the power of a share that counts, since words recur */
#define IN_RUN 0.3F      /* likewise, right after the same set */
#define HARDLY_EVER 1e-8F
#define LINGERING_EXIT 0.04 /* the most of the text that may end such a loop */

/* The share of the text that ends the position's loop; 1 if it has none. */
static float exit_share(const struct ruleset *ruleset, uint32_t position)
{
    bool loops =
        ruleset->positions.items[position].gap || graph_has_arc(&ruleset->next, position, position);
    struct byteset others =
        byteset_complement(*ruleset_bytes(ruleset, ruleset->positions.items[position].set));
    return loops ? (float)MAX(frequency_of(&others), 1e-4) : 1;
}

/* A wide loop that hardly ever wakes may as well be parked, in case the text never ends it. A gap
 * that it opens must last as long as it does. */
static bool lingers(const struct ruleset *ruleset, uint32_t position, float woken)
{
    const struct position *all = ruleset->positions.items;
    float exit = exit_share(ruleset, position);
    if (exit >= 1 || all[position].gap || (all[position].marks & ~MARK_FINAL))
        return false;
    if (exit >= LINGERING_EXIT &&
        (woken > HARDLY_EVER || byteset_count(ruleset_bytes(ruleset, all[position].set)) < 128))
        return false;
    graph_each (next, &ruleset->next, position)
        if (all[*next].gap && !byteset_within(ruleset_bytes(ruleset, all[position].set),
                                              ruleset_bytes(ruleset, all[*next].set)))
            return false;
    return true;
}

/* A position with a need is mostly turned away before it wakes, and so are those after it. */
static float chance(const struct ruleset *ruleset, uint32_t from, uint32_t to,
                    const struct set_facts *sets, const struct needs *needs)
{
    const struct position *all = ruleset->positions.items;
    bool runs = all[from].set == all[to].set;
    if (all[to].gap)
        return 1;
    return expf((runs ? IN_RUN : IN_CONTEXT) * sets[all[to].set].log_share) *
           (runs && needs->of[from] ? 0.02F : 1);
}

struct liveness liveness_estimate(const struct ruleset *ruleset, const struct set_facts *sets,
                                  const struct needs *needs)
{
    float *shares = NEW(float, ruleset->positions.count);
    bool *lingering = NEW(bool, ruleset->positions.count);
    shares[POSITION_FLOATING] = 1;
    for (uint32_t i = 0; i < ruleset->positions.count; i++) {
        float exit = exit_share(ruleset, i),
              live = exit < 1 ? shares[i] / (shares[i] + exit) : shares[i];
        lingering[i] = lingers(ruleset, i, shares[i]);
        shares[i] = lingering[i] ? shares[i] : live;
        graph_each (next, &ruleset->next, i)
            if (*next > i)
                shares[*next] = MAX(shares[*next], live * chance(ruleset, i, *next, sets, needs));
    }
    return (struct liveness){shares, lingering};
}

static int largest_first(const void *a, const void *b, void *context)
{
    const float *shares = *(const float **)context;
    uint32_t left = *(const uint32_t *)a, right = *(const uint32_t *)b;
    if (shares[left] != shares[right])
        return shares[left] > shares[right] ? -1 : 1;
    return (left > right) - (left < right);
}

void liveness_sort(u32_vec *positions, const float *shares)
{
    if (positions->count > 1)
        qsort_r(positions->items, positions->count, sizeof(uint32_t), largest_first,
                (void *)&shares);
}
