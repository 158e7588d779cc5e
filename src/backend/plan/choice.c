/* The filter is the cheapest that takes the factors. The dense kernel goes by the number of states,
 * and by whether the machine reports and forgets. */
#include "backend/plan/choice.h"

/* The most states that DENSE_COMPOSE takes. */
static unsigned dense_compose_states(const struct isa *isa)
{
    return isa->lookup_bytes > 64 ? 64 : isa->lookup_bytes;
}

static enum dense_kind dense_choose(struct dense_traits traits, const struct isa *isa)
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

unsigned dense_cost(struct dense_traits traits, const struct isa *isa)
{
    enum dense_kind kind = dense_choose(traits, isa);
    if (kind == DENSE_WALK || (kind == DENSE_LANES && !traits.forgets))
        return COST_WALK;
    return kind == DENSE_COMPOSE && traits.reports ? 2 * COST_DENSE : COST_DENSE;
}

struct kernel_choice kernel_choose(const struct pass *pass, const struct isa *isa)
{
    enum filter_kind filter = pass->skips ? filter_kind_for(&pass->factors, isa) : FILTER_OFF;
    struct dense_traits traits = {pass->machine.states, pass->reports.count > 0, pass->forgets,
                                  filter != FILTER_OFF};
    return (struct kernel_choice){filter, dense_choose(traits, isa), dense_cost(traits, isa)};
}
