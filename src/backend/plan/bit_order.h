/* The order of the stepped positions among the bits. */
#ifndef FUSM_BACKEND_PLAN_BIT_ORDER_H
#define FUSM_BACKEND_PLAN_BIT_ORDER_H

#include "backend/analysis/triggers.h"

/* Whether it is a loop that seldom ends, and does nothing while it lasts. */
bool position_lingers(const struct ruleset *ruleset, uint32_t position);
/* The position of each bit. */
u32_vec bit_order(const struct ruleset *ruleset, const struct triggers *triggers);

#endif
