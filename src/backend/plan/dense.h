/* The choice among the kernels that read every byte. */
#ifndef FUSM_BACKEND_PLAN_DENSE_H
#define FUSM_BACKEND_PLAN_DENSE_H

#include "backend/analysis/cost.h"
#include "backend/analysis/isa.h"

#include <stdbool.h>
#include <stdint.h>

enum dense_kind {
    DENSE_WALK,    /* one table lookup a byte */
    DENSE_LANES,   /* eight parts of the buffer at once, from guessed states */
    DENSE_SHIFT,   /* a byte's transitions packed in one word */
    DENSE_COMPOSE, /* a byte's transitions in one vector; then lanes, if there are reports */
};

enum {
    SHIFT_BITS = 6,
    SHIFT_STATES = 64 / SHIFT_BITS
};

/* What the choice depends on. */
struct dense_traits {
    uint32_t states;
    bool reports, forgets, skips;
};

/* The most states that DENSE_COMPOSE takes. */
static inline unsigned dense_compose_states(const struct isa *isa)
{
    return isa->lookup_bytes > 64 ? 64 : isa->lookup_bytes;
}

static inline enum dense_kind dense_choose(struct dense_traits traits, const struct isa *isa)
{
    bool composable = traits.states <= dense_compose_states(isa);
    if (isa->vector_bytes == 0)
        return DENSE_WALK;
    /* Lanes need no table of their own, which suits a kernel that is only a fallback. */
    if (traits.forgets && traits.skips)
        return DENSE_LANES;
    if (composable && !traits.reports)
        return DENSE_COMPOSE;
    if (traits.states <= SHIFT_STATES)
        return DENSE_SHIFT;
    return composable && !traits.forgets ? DENSE_COMPOSE : DENSE_LANES;
}

/* Estimated cycles per byte. */
static inline unsigned dense_cost(struct dense_traits traits, const struct isa *isa)
{
    enum dense_kind kind = dense_choose(traits, isa);
    if (kind == DENSE_WALK || (kind == DENSE_LANES && !traits.forgets))
        return COST_WALK;
    return kind == DENSE_COMPOSE && traits.reports ? 2 * COST_DENSE : COST_DENSE;
}

#endif
