/* A step costs the same for one live position in a word as for many, so the likeliest share their
 * words. The rest keep their order, in which a chain's positions are neighbours. */
#include "backend/plan/bit_order.h"

enum {
    MOST_LINGERING = 64 * 64
};

/* Gives whole words to the likeliest candidates, and empties those. Returns the words. */
static uint32_t place(u32_vec *positions, u32_vec *candidates, size_t most, const float *shares,
                      bool *waiting)
{
    size_t first = positions->count;
    liveness_sort(candidates, shares);
    for (size_t i = 0; i < MIN(candidates->count, most); i++) {
        vec_push(positions, candidates->items[i]);
        waiting[candidates->items[i]] = false;
    }
    while (positions->count % 64 != 0)
        vec_push(positions, BIT_HOLE);
    vec_free(candidates);
    return (uint32_t)((positions->count - first) / 64);
}

struct bit_order bit_order(const struct ruleset *ruleset, const struct triggers *triggers)
{
    uint32_t count = (uint32_t)ruleset->positions.count;
    bool *waiting = triggers_stepped(triggers, ruleset);
    const float *shares = triggers->liveness.shares;
    struct bit_order order = {0};
    u32_vec candidates = {0};
    for (uint32_t i = 0; triggers->resident.count > 0 && i < count; i++)
        if (waiting[i] && shares[i] >= FRONT_LEAST_SHARE)
            vec_push(&candidates, i);
    order.front_words = place(&order.positions, &candidates, FRONT_POSITIONS, shares, waiting);
    for (uint32_t i = 0; i < count; i++)
        if (waiting[i] && triggers->liveness.lingers[i])
            vec_push(&candidates, i);
    order.lingering_words = place(&order.positions, &candidates, MOST_LINGERING, shares, waiting);
    for (uint32_t i = 0; i < count; i++)
        if (waiting[i])
            vec_push(&order.positions, i);
    free(waiting);
    return order;
}
