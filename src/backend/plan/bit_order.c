/* A step costs the same for one live position in a word as for many. So those that are estimated to
 * be live often come first, then the loops that linger, likeliest first, and then the rest. The
 * first and the last keep their order, in which a chain's positions are neighbours. */
#include "backend/plan/bit_order.h"

#include "backend/analysis/frequency.h"

#include <math.h>

#define HOT_SHARE 0.05
#define IN_CONTEXT 0.7F      /* the power of a share that counts, since words recur */
#define LINGERING_EXIT 0.025 /* the most of the text that may end such a loop */

static double exit_share(const struct ruleset *ruleset, uint32_t position)
{
    struct byteset others =
        byteset_complement(*ruleset_bytes(ruleset, ruleset->positions.items[position].set));
    return frequency_of(&others);
}

static bool loops(const struct ruleset *ruleset, uint32_t position)
{
    graph_each (next, &ruleset->next, position)
        if (*next == position)
            return true;
    return false;
}

bool position_lingers(const struct ruleset *ruleset, uint32_t position)
{
    if (!loops(ruleset, position) || ruleset->positions.items[position].marks != 0)
        return false;
    graph_each (next, &ruleset->next, position)
        if (ruleset->positions.items[*next].gap)
            return false;
    return exit_share(ruleset, position) < LINGERING_EXIT;
}

/* By position: the estimated share of the text at which it is live. */
static float *estimate_shares(const struct ruleset *ruleset, const struct triggers *triggers)
{
    float *shares = NEW(float, ruleset->positions.count);
    shares[POSITION_FLOATING] = 1;
    for (uint32_t i = 0; i < ruleset->positions.count; i++) {
        struct position position = ruleset->positions.items[i];
        if (i >= POSITION_ROOTS && !position.gap)
            shares[i] *= expf(IN_CONTEXT * triggers->sets[position.set].log_share);
        if (position.gap || loops(ruleset, i)) {
            shares[i] /= (float)MAX(exit_share(ruleset, i), 1e-4);
            shares[i] /= 1 + shares[i];
        }
        graph_each (next, &ruleset->next, i)
            shares[*next] = *next > i ? MAX(shares[*next], shares[i]) : shares[*next];
    }
    return shares;
}

static int likeliest_first(const void *a, const void *b, void *context)
{
    const float *shares = context;
    uint32_t left = *(const uint32_t *)a, right = *(const uint32_t *)b;
    if (shares[left] != shares[right])
        return shares[left] > shares[right] ? -1 : 1;
    return (left > right) - (left < right);
}

u32_vec bit_order(const struct ruleset *ruleset, const struct triggers *triggers)
{
    bool *stepped = triggers_stepped(triggers, ruleset);
    float *shares = estimate_shares(ruleset, triggers);
    vec_each (first, &triggers->resident)
        shares[*first] = 1;
    u32_vec order = {0}, lingering = {0}, cold = {0};
    for (uint32_t i = 0; i < ruleset->positions.count; i++) {
        if (!stepped[i])
            continue;
        u32_vec *kind = position_lingers(ruleset, i) ? &lingering
                        : shares[i] > HOT_SHARE      ? &order
                                                     : &cold;
        vec_push(kind, i);
    }
    if (lingering.count > 1)
        qsort_r(lingering.items, lingering.count, sizeof(uint32_t), likeliest_first, shares);
    vec_each (position, &lingering)
        vec_push(&order, *position);
    vec_each (position, &cold)
        vec_push(&order, *position);
    vec_free(&lingering);
    vec_free(&cold);
    free(shares);
    free(stepped);
    return order;
}
