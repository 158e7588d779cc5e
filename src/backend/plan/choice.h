/* Which kernels a pass gets. */
#ifndef FUSM_BACKEND_PLAN_CHOICE_H
#define FUSM_BACKEND_PLAN_CHOICE_H

#include "backend/analysis/cost.h"
#include "backend/analysis/filter.h"
#include "backend/plan/pass.h"

/* The kernels that read every byte. */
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

/* What the choice among them depends on. */
struct dense_traits {
    uint32_t states;
    bool reports, forgets, skips;
};

/* Estimated cycles per byte. */
unsigned dense_cost(struct dense_traits traits, const struct isa *isa);

struct kernel_choice {
    enum filter_kind filter; /* FILTER_OFF if it does not skip */
    enum dense_kind dense;
    unsigned dense_cost;
};

/* Both the generated code and `fusm plan` follow this. */
struct kernel_choice kernel_choose(const struct pass *pass, const struct isa *isa);

#endif
