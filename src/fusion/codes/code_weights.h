/* The sums of one component: see linear_code.h. */
#ifndef FUSM_FUSION_CODES_CODE_WEIGHTS_H
#define FUSM_FUSION_CODES_CODE_WEIGHTS_H

#include "fusion/codes/linear_code.h"

/* With every multiplier 1, backup 0 has one sum and the others k each. This chooses multipliers
 * that move sums from the largest backups to the smallest, and keep their total. `sizes` has each
 * backup's states so far, and is multiplied by what the component adds. */
void code_weights_balance(struct code_component *component, uint32_t backups, double *sizes);

/* Fills the sums and the members' scales anew, from the members' multipliers. */
void code_weights_find(struct code_component *component, uint32_t backups, struct arena *arena);

#endif
