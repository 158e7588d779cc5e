/* Span machines are the quickest, and finding that they are too large takes a second. So only an
 * object gets that much patience, and only once. */
#include "frontend/spans.h"

#include "frontend/bounds.h"
#include "frontend/captures.h"
#include "frontend/pattern.h"

enum {
    HASTY_STATES = 5000,
    /* Among more, a tagged automaton is tried first. It is made faster, and is smaller. */
    FEW_DECLARATIONS = 32,
};

static bool try_machines(struct builder *builder, const struct declaration *declaration,
                         const struct budget *budget, struct span_machines **machines)
{
    struct span_machines made = {0};
    uint64_t cells = builder->cells;
    if (make_span_machines(builder, declaration, budget, true, &made)) {
        *machines = arena_copy(&builder->spec->arena, &made, sizeof made);
        return true;
    }
    builder->cells = cells;
    dfsm_free(&made.forward);
    dfsm_free(&made.reverse);
    return false;
}

/* Under `over` the two differ in which ignored bytes they take in, so haste has no say there. */
static bool try_machines_first(struct builder *builder, const struct declaration *declaration,
                               struct budget budget, struct span_machines **machines)
{
    if (builder->hasty_spans && !declaration->over) {
        if (declaration->kind == DECLARE_PATTERN &&
            builder->syntax->declarations.count > FEW_DECLARATIONS)
            return false;
        budget.states = HASTY_STATES;
        budget.cells = HASTY_STATES * CELLS_PER_STATE;
        budget.steps = MIN(budget.steps, HASTY_STATES * STEPS_PER_STATE);
    }
    return try_machines(builder, declaration, &budget, machines);
}

bool build_spans(struct builder *builder, const struct declaration *declaration,
                 const struct budget *budget, struct span_machines **machines,
                 const struct tagged **longest)
{
    if (!builder->limits_given) {
        if (try_machines_first(builder, declaration, *budget, machines))
            return true;
        builder->hasty_spans = true;
        if ((*longest = try_longest(builder, declaration)))
            return true;
    }
    *machines = ARENA_NEW(&builder->spec->arena, struct span_machines, 1);
    return make_span_machines(builder, declaration, budget, false, *machines);
}
